#include "host/geometry/rays/crossings.h"
#include "host/methods/clean/clean_up.h"
#include "host/methods/cut/clip.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

/// A cube of 1,000 with two cavities of 64 and 8, a crumb of 1 in the larger, and a cube of 27 beside it.
Mesh nested_cubes() {
  Mesh mesh = joined(box_mesh({0, 0, 0}, {10, 10, 10}), inside_out(box_mesh({1, 1, 1}, {5, 5, 5})));
  mesh = joined(std::move(mesh), inside_out(box_mesh({6, 5, 5}, {8, 7, 7})));
  return joined(joined(std::move(mesh), box_mesh({2, 2, 2}, {3, 3, 3})),
                box_mesh({-9, -5, -4}, {-6, -2, -1}));
}

double volume_after(const PieceChoice& choice) {
  return measure(select_pieces(nested_cubes(), choice)).volume;
}

TEST(Pieces, AreChosenWithTheirCavities) {
  EXPECT_DOUBLE_EQ(volume_after({.keep_largest = true}), 1000 - 64 - 8);
  EXPECT_DOUBLE_EQ(volume_after({.keep_at = Vec3d{-7, -3, -2}}), 27);
  EXPECT_DOUBLE_EQ(volume_after({.keep_at = Vec3d{5.5, 5, 5}}), 1000 - 64 - 8);
  EXPECT_DOUBLE_EQ(volume_after({.drop_below = 0.02}), 1000 - 64 - 8 + 27);
}

TEST(Pieces, LoseTheirCavitiesAndWhatFloatsInThem) {
  EXPECT_DOUBLE_EQ(volume_after({.fill_cavities = true}), 1000 + 27);
  EXPECT_DOUBLE_EQ(volume_after({.keep_at = Vec3d{2.5, 2.5, 2.5}, .fill_cavities = true}), 1);
}

TEST(Pieces, KeepADrilledHole) {
  const Mesh shell = mesh_of(
      [](Vec3d p) {
        return std::min(2 - std::abs(length(p) - 15), p.z > 0 ? std::hypot(p.x, p.y) - 2.5 : 9);
      },
      18);
  EXPECT_TRUE(are_identical(select_pieces(shell, {.keep_largest = true, .fill_cavities = true}), shell));
}

RC_GTEST_PROP(Pieces, HaveNoCavityLeftInAnyVolume, ()) {
  const Mesh mesh = surface_of(*any_volume(), 1);
  const Mesh filled = select_pieces(mesh, {.keep_largest = true, .fill_cavities = true});
  RC_ASSERT(!!keeps_promise(filled));
  RC_ASSERT(check_mesh(filled).components == 1U);
}

TEST(Clip, CapsATubeWithRingsFarFromTheOrigin) {
  const Solid tube = [](Vec3d p) {
    return std::min(2 - std::abs(std::hypot(p.x, p.y) - 8), 15 - std::abs(p.z));
  };
  const Mesh mesh = moved(mesh_of(tube, 16), {2000, 0, 0});
  const Vec3d normal = normalized(Vec3d{0.3, 0.2, 1});
  const Mesh lower = clip(mesh, {normal, 2000 * normal.x});
  const Mesh upper = clip(mesh, {-normal, -2000 * normal.x});
  EXPECT_TRUE(keeps_promise(lower));
  EXPECT_EQ(check_mesh(lower).genus(), 1);
  EXPECT_NEAR(measure(lower).volume / measure(mesh).volume, 0.5, 0.002);
  EXPECT_NEAR((measure(lower).volume + measure(upper).volume) / measure(mesh).volume, 1, 0.002);
  EXPECT_NEAR(measure(lower).area + measure(upper).area - measure(mesh).area, 2 * 64 * pi / normal.z, 4);
}

TEST(Crop, CutsThroughVerticesAndAlongFaces) {
  const Mesh corner = crop(nested_cubes(), {{0, 0, 0}, {5, 10, 2.5}});
  EXPECT_TRUE(keeps_promise(corner));
  EXPECT_NEAR(measure(corner).volume, 125 - 24 + 0.5, 0.01);
  EXPECT_EQ(count_crossing_triangles(corner), 0U);
}

TEST(Crop, LeavesAnOpenSurfaceOpen) {
  EXPECT_NEAR(measure(crop(flat_grid(10), {{2.5, 2.5, -1}, {5.5, 20, 1}})).area, 3 * 7.5, 0.01);
}

RC_GTEST_PROP(Clip, PartsOfAnySurfaceAreClosedAndSumToTheWhole, ()) {
  const Mesh mesh = surface_of(*any_volume(), 1);
  const Vec3d normal = normalized(Vec3d{any_below(3) - 1.0, any_below(3) - 1.0, 1});
  const double height = dot(normal, mesh.position(any_below(static_cast<uint32_t>(mesh.points.size()))));
  double volume = 0;
  for (const Mesh& part : std::array{clip(mesh, {normal, height}), clip(mesh, {-normal, -height})}) {
    RC_ASSERT(check_mesh(part).defects.describe() == "");
    volume += measure(part).volume;
  }
  RC_ASSERT(std::abs(volume - measure(mesh).volume) < 0.01 * measure(mesh).area + 1e-3);
}

TEST(CleanUp, RefusesToLeaveNothing) {
  Job job;
  EXPECT_THAT(refusal_of([&] { clean_up(nested_cubes(), {Box{{50, 50, 50}, {60, 60, 60}}}, job); }),
              HasSubstr("-9.0,-5.0,-4.0 to 10.0,10.0,10.0"));
}

}  // namespace
}  // namespace kigata::test
