#include "host/methods/solids/exact_boolean.h"

#include <algorithm>
#include <array>
#include <vector>

#include "host/geometry/mesh/parts.h"
#include "host/geometry/rays/crossings.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

Mesh exactly(const Mesh& first, Boolean operation, const Mesh& second) {
  ExactBoolean result = combine_exactly(first, operation, second, Job());
  EXPECT_EQ(result.obstacle, "");
  if (!result.mesh.corners.empty()) {
    EXPECT_TRUE(keeps_promise(result.mesh));
  }
  return std::move(result.mesh);
}

std::string obstacle_of(const Mesh& mesh) {
  return combine_exactly(mesh, Boolean::subtract, box_mesh({1, 1, 1}, {2, 2, 2}), Job()).obstacle;
}

Mesh as_part(Mesh mesh, const std::string& name, Colour colour) {
  mesh.parts = {{name, colour}};
  mesh.colours = HostBuffer<Colour>(mesh.points.size(), colour);
  return mesh;
}

/// A prism of 32 sides and radius 1 round the line through the origin and (1, 1, 1).
Mesh slanting_drill() {
  constexpr uint32_t sides = 32;
  const Vec3f along = Vec3f{1, 1, 1} * 40;
  const Vec3f across = normalized(Vec3f{1, -1, 0});
  std::vector<Vec3f> points;
  std::vector<uint32_t> corners;
  for (uint32_t i = 0; i < sides; ++i) {
    const auto angle = static_cast<float>(2 * pi * i / sides);
    const Vec3f out = across * std::cos(angle) + cross(normalized(along), across) * std::sin(angle);
    points.insert(points.end(), {out - along, out + along});
    const uint32_t next = 2 * ((i + 1) % sides);
    corners.insert(corners.end(), {2 * i, next, next + 1, 2 * i, next + 1, 2 * i + 1});
    if (i > 0 && next > 0) corners.insert(corners.end(), {0, next, 2 * i, 1, 2 * i + 1, next + 1});
  }
  return mesh_from(points, corners);
}

TEST(ExactBoolean, DrillsWithoutChangingAnyOtherTriangle) {
  const Mesh round = mesh_of(ball(10), 10, 0.3);
  const Mesh drilled = exactly(round, Boolean::subtract, slanting_drill());
  EXPECT_EQ(check_mesh(drilled).genus(), 1);
  EXPECT_EQ(count_crossing_triangles(drilled), 0U);
  EXPECT_NEAR(measure(round).volume - measure(drilled).volume, 16 * std::sin(pi / 16) * 19.95, 0.05);

  size_t next = 0;
  for (size_t i = 0; i < round.triangle_count(); ++i) {
    if (length(cross(round.triangle(i)[0], normalized(Vec3f{1, 1, 1}))) < 1.6F) continue;
    while (next < drilled.triangle_count() && drilled.triangle(next) != round.triangle(i)) ++next;
  }
  EXPECT_LT(next, drilled.triangle_count());
  const auto drill = [&] { return exactly(round, Boolean::subtract, slanting_drill()); };
  EXPECT_TRUE(are_identical(with_threads(1, drill), drilled));
}

TEST(ExactBoolean, DoesNotMergeCoplanarTriangles) {
  const Mesh bar = exactly(box_mesh({0, 0, 0}, {1, 1, 1}), Boolean::unite, box_mesh({1, 0, 0}, {2, 1, 1}));
  EXPECT_EQ(bar.triangle_count(), 20U);
  EXPECT_TRUE(are_identical(exactly(bar, Boolean::subtract, box_mesh({5, 5, 5}, {6, 6, 6})), bar));
  EXPECT_EQ(exactly(bar, Boolean::unite, bar).triangle_count(), 20U);
  EXPECT_EQ(exactly(bar, Boolean::subtract, bar).triangle_count(), 0U);
}

TEST(ExactBoolean, WorksFarFromTheOrigin) {
  Mesh first = box_mesh({0, 0, 0}, {4, 4, 4});
  Mesh second = share(first);
  first.origin = {1e9, 0, 0};
  second.origin = {1e9 + 1.25, 1, 1};
  const Mesh common = exactly(first, Boolean::intersect, second);
  EXPECT_EQ(common.origin, first.origin);
  EXPECT_NEAR(measure(common).volume, 2.75 * 9, 1e-5);
  second.origin = {};
  EXPECT_THAT(refusal_of([&] { exactly(first, Boolean::unite, second); }), HasSubstr("too far"));
}

TEST(ExactBoolean, CutsEachLabelAndKeepsItsColour) {
  constexpr Colour red{200, 0, 0};
  constexpr Colour blue{0, 0, 200};
  const Mesh labels = joined(as_part(box_mesh({0, 0, 0}, {4, 4, 4}), "left", red),
                             as_part(box_mesh({4, 0, 0}, {8, 4, 4}), "right", blue));
  const Mesh rod = box_mesh({1, 1, 1}, {20, 2, 2});
  const std::vector<Mesh> cut = split_parts(exactly(labels, Boolean::subtract, rod));
  ASSERT_EQ(cut.size(), 2U);
  EXPECT_EQ(cut[1].parts[0].name, "right");
  EXPECT_NEAR(check_mesh(cut[0]).measures.volume, 61, 1e-3);
  EXPECT_NEAR(check_mesh(cut[1]).measures.volume, 60, 1e-3);
  EXPECT_THAT(cut[0].colours, testing::Each(red));
  EXPECT_THAT(cut[1].colours, testing::Each(blue));

  const Mesh whole = exactly(labels, Boolean::unite, rod);
  EXPECT_EQ(check_mesh(whole).components, 1U);
  EXPECT_EQ(whole.parts.size(), 3U);
  EXPECT_NEAR(measure(whole).volume, 128 + 12, 1e-3);
}

TEST(ExactBoolean, InterpolatesColoursAlongTheCut) {
  Mesh cube = box_mesh({0, 0, 0}, {10, 10, 10});
  cube.colours = HostBuffer<Colour>(cube.points.size());
  for (size_t i = 0; i < cube.points.size(); ++i)
    cube.colours[i] = {static_cast<uint8_t>(20 * cube.points.x[i]), 7, 7};
  const Mesh slice = exactly(cube, Boolean::intersect, box_mesh({-5, -50, -5}, {3, 15, 70}));
  for (size_t i = 0; i < slice.points.size(); ++i)
    EXPECT_NEAR(slice.colours[i].red, 20 * slice.points.x[i], 1);
}

TEST(ExactBoolean, LeavesWhatIsNotSoundToLevelSets) {
  const Mesh cube = box_mesh({0, 0, 0}, {9, 9, 9});
  const Mesh core = box_mesh({3, 3, 3}, {6, 6, 6});
  EXPECT_EQ(obstacle_of(joined(share(cube), inside_out(core))), "");
  EXPECT_NEAR(measure(exactly(inside_out(cube), Boolean::subtract, core)).volume, 729 - 27, 1e-6);
  EXPECT_THAT(obstacle_of(joined(share(cube), share(core))), HasSubstr("within another"));
  EXPECT_THAT(obstacle_of(joined(share(cube), inside_out(moved(core, {20, 0, 0})))), HasSubstr("wrong way"));
  EXPECT_THAT(obstacle_of(joined(share(cube), moved(core, {5, 0.5F, 0}))), HasSubstr("crosses itself"));
  EXPECT_THAT(obstacle_of(keep_triangles(cube, std::array{0U, 1U, 2U})), HasSubstr("open edges"));
}

// Boxes on a coarse grid share faces, edges and corners all the time, and counting cells gives the volume.
RC_GTEST_PROP(ExactBoolean, ChainsOnBoxesThatTouchInEveryWay, ()) {
  const auto any_point = [](uint32_t end) {
    return Vec3<uint32_t>{any_below(end), any_below(end), any_below(end)}.as<float>();
  };
  std::array<bool, 216> cells{};
  Mesh solid;
  for (int step = 0; step < 6; ++step) {
    const Vec3f low = any_point(3);
    const Vec3f high = low + any_point(3) + Vec3f{1, 1, 1};
    const auto operation = solid.corners.empty() ? Boolean::unite : static_cast<Boolean>(any_below(5) / 2);
    solid = solid.corners.empty() ? box_mesh(low, high) : exactly(solid, operation, box_mesh(low, high));
    for (size_t i = 0; i < cells.size(); ++i) {
      const Vec3d centre = Vec3<size_t>{i % 6, i / 6 % 6, i / 36}.as<double>() + Vec3d{0.5, 0.5, 0.5};
      const bool is_in_box = Box{low.as<double>(), high.as<double>()}.contains(centre);
      cells[i] = operation == Boolean::unite ? cells[i] || is_in_box
                                             : cells[i] && is_in_box == (operation == Boolean::intersect);
    }
    RC_ASSERT(std::abs(measure(solid).volume - static_cast<double>(std::ranges::count(cells, true))) < 1e-3);
  }
}

}  // namespace
}  // namespace kigata::test
