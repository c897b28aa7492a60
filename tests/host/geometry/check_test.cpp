#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

Mesh unit_cube() { return box_mesh({0, 0, 0}, {1, 1, 1}); }

TEST(Checker, PassesACubeEvenUnwelded) { EXPECT_TRUE(check_mesh(unwelded(unit_cube())).keeps_promise()); }

TEST(Checker, FindsAHole) {
  Mesh cube = unit_cube();
  cube.corners.truncate(33);
  EXPECT_EQ(check_mesh(cube).defects.describe(), "3 open edges");
}

TEST(Checker, FindsAFlippedFace) {
  Mesh cube = unit_cube();
  std::swap(cube.corners[0], cube.corners[1]);
  EXPECT_EQ(check_mesh(cube).defects.tangled_edges, 6U);
}

TEST(Checker, FindsAMeshThatFacesInward) {
  EXPECT_FALSE(check_mesh(inside_out(unit_cube())).keeps_promise());
}

TEST(Checker, FindsSolidsThatMeetOnlyOnceWelded) {
  EXPECT_EQ(check_mesh(joined(unit_cube(), moved(unit_cube(), {1, 1, 1}))).defects.pinched_vertices, 1U);
  EXPECT_EQ(check_mesh(joined(unit_cube(), moved(unit_cube(), {1, 1, 0}))).defects.tangled_edges, 4U);
}

TEST(Checker, CountsComponentsAndHandles) {
  const MeshCheck check = check_mesh(joined(mesh_of(torus(8, 2), 10), unit_cube()));
  EXPECT_EQ(check.components, 2U);
  EXPECT_EQ(check.genus(), 1);
}

RC_GTEST_PROP(HalfEdges, TwinsJoinTheSameVerticesBackwards, ()) {
  const Mesh mesh = surface_of(*any_volume(), 1);
  const HalfEdges edges = half_edges(mesh);
  size_t wrong = 0;
  for (uint32_t edge = 0; edge < mesh.corners.size(); ++edge) {
    const uint32_t twin = edges.twins[edge];
    if (!HalfEdges::is_edge(twin) || edges.twins[twin] != edge ||
        mesh.corners[twin] != mesh.corners[next_corner(edge)])
      ++wrong;
  }
  RC_ASSERT(wrong == 0U);
}

TEST(Weld, SeparatesCoincidentVerticesByAlmostNothing) {
  Mesh touching = joined(unit_cube(), moved(unit_cube(), {1, 1, 0}));
  separate_coincident_vertices(touching);
  EXPECT_TRUE(keeps_promise(touching));
  EXPECT_NEAR(measure(touching).volume, 2, 1e-5);
}

}  // namespace
}  // namespace kigata::test
