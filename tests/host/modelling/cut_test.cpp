#include "host/geometry/rays/crossings.h"
#include "host/methods/cut/plan.h"
#include "host/modelling/strokes/saw_stroke.h"
#include "tests/support/cages.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

std::vector<CutMesh> sawn(const Mesh& mesh, Plane plane, double width = 0,
                          std::optional<Vec3d> near = std::nullopt) {
  return separate_pieces(saw_by_plane(link_triangles(mesh), plane, width, near));
}

double total_volume(const std::vector<CutMesh>& pieces) {
  double sum = 0;
  for (const CutMesh& piece : pieces) {
    EXPECT_TRUE(keeps_promise(piece.mesh));
    sum += measure(piece.mesh).volume;
  }
  return sum;
}

/// Its arms point up, at x = -12 and 12.
Mesh u_shape() {
  return mesh_of(
      [](Vec3d p) {
        return std::min(4 - std::hypot(std::hypot(p.x, std::min(p.z, 0.0)) - 12, p.y), 15 - p.z);
      },
      18);
}

TEST(Cut, TakesOnlyTheChosenArmOfAU) {
  const Mesh whole = u_shape();
  EXPECT_EQ(sawn(whole, {{0, 0, 1}, 5}).size(), 3U);
  const std::vector<CutMesh> pieces = sawn(whole, {{0, 0, 1}, 5}, 0, Vec3d{9, 0, 5});
  ASSERT_EQ(pieces.size(), 2U);
  EXPECT_NEAR(total_volume(pieces) / measure(whole).volume, 1, 1e-6);
  EXPECT_GT(bounding_box(pieces[1].mesh.points).low.x, 7);
  EXPECT_NEAR(bounding_box(pieces[0].mesh.points).high.z, 15, 0.1);
}

TEST(Cut, GivesAHollowTubeFarFromTheOriginRingsForCaps) {
  const Mesh tube = moved(
      mesh_of([](Vec3d p) { return std::min(2 - std::abs(std::hypot(p.x, p.y) - 8), 14 - std::abs(p.z)); },
              15, 0.5),
      {2000, -1500, 900});
  const Vec3d centre{2000, -1500, 900};
  const Vec3d normal = normalized(Vec3d{0.2, 0.1, 1});
  const std::vector<CutMesh> pieces = sawn(tube, {normal, dot(normal, centre)}, 0, centre);
  ASSERT_EQ(pieces.size(), 2U);
  EXPECT_NEAR(total_volume(pieces) / measure(tube).volume, 1, 1e-5);
  for (const CutMesh& piece : pieces) EXPECT_EQ(check_mesh(piece.mesh).genus(), 1);
}

TEST(Cut, LeavesARingInOnePieceAndTakesOutTheSawsWidth) {
  const Mesh ring = mesh_of(torus(12, 4), 17, 0.5);
  for (const double width : {0.0, 1.5}) {
    const std::vector<CutMesh> pieces = sawn(ring, {{0, 1, 0}, 0}, width, Vec3d{12, 0, 0});
    ASSERT_EQ(pieces.size(), 1U);
    EXPECT_EQ(check_mesh(pieces[0].mesh).genus(), 0);
    EXPECT_NEAR(measure(ring).volume - total_volume(pieces), width * pi * 16, 0.5);
  }
}

TEST(Cut, KeepsCavitiesWithTheirPieceAndOtherSolidsApart) {
  const Mesh scene = joined(joined(mesh_of(ball(12), 12), inside_out(mesh_of(ball(3, {-6, 0, 0}), 10))),
                            mesh_of(ball(2, {20, 0, 0}), 23));
  const std::vector<CutMesh> pieces = sawn(scene, {{1, 0, 0}, 2});
  ASSERT_EQ(pieces.size(), 3U);
  EXPECT_EQ(check_mesh(pieces[0].mesh).components, 2U);
  EXPECT_NEAR(total_volume(pieces) / measure(scene).volume, 1, 1e-6);
}

RC_GTEST_PROP(Cut, KeepsThePromiseForAnyPlane, ()) {
  static const Mesh whole = mesh_of(
      [](Vec3d p) { return std::min(6 - length(p), std::sin(p.x) + std::sin(p.y) + std::sin(p.z)); }, 7);
  const auto any = [] { return static_cast<double>(any_below(5)) - 2; };
  const Vec3d normal = normalized(Vec3d{any(), any(), 1});
  const std::optional<Vec3d> near =
      any_below(2) == 0 ? std::optional(Vec3d{any(), any(), any()}) : std::nullopt;
  for (const CutMesh& piece : sawn(whole, {normal, any()}, any_below(3) * 0.4, near))
    RC_ASSERT(bool{keeps_promise(piece.mesh)});
}

TEST(Cut, FollowsALineThatLiesInNoPlane) {
  const Mesh whole = mesh_of(ball(20), 20);
  PenStroke line{.mode = StrokeMode::split};
  for (int i = 0; i < 60; ++i)
    line.points.push_back(
        normalized(Vec3d{std::cos(i * pi / 30), std::sin(i * pi / 30), 0.3 * std::sin(i * pi / 15)}) * 20);
  for (const double width : {0.0, 2.0}) {
    Feedback feedback;
    const std::vector<CutMesh> pieces =
        separate_pieces(saw_along_line(link_triangles(whole), line, width, feedback));
    ASSERT_EQ(pieces.size(), 2U);
    EXPECT_NEAR(measure(whole).volume - total_volume(pieces), width * pi * 400 * 1.15, 0.1 + width * 200);
    EXPECT_THAT(feedback.warnings(), IsEmpty());
    for (const CutMesh& piece : pieces) EXPECT_EQ(count_crossing_triangles(piece.mesh), 0U);
  }
}

TEST(Cut, ReportsTheGapAndOverlapOfAMovedPiece) {
  const auto outcome = [](const RigidMove& move) {
    std::vector<CutMesh> pieces = sawn(box_mesh({0, 0, 0}, {30, 10, 10}), {{1, 0, 0}, 20}, 1);
    return move_piece(pieces, 1, move);
  };
  const MoveOutcome away = outcome({.shift = {2, 0, 0}});
  EXPECT_NEAR(away.least_gap, 3, 1e-3);
  EXPECT_NEAR(away.largest_gap, 3, 1e-3);
  EXPECT_EQ(away.overlap, 0);
  const MoveOutcome into = outcome({.shift = {-4, 5, 0}});
  EXPECT_NEAR(into.overlap, 3 * 5 * 10, 1);
  EXPECT_NEAR(into.mean_gap, 1.25, 0.02);
  const MoveOutcome turned = outcome({.pivot = {20.5, 0, 0}, .degrees = -90});
  EXPECT_LT(length(turned.displacement - Vec3d{5, -5, 0}), 1e-3);
}

}  // namespace
}  // namespace kigata::test
