#include "host/methods/surface/extract.h"
#include "host/methods/surface/smooth.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

VolumePtr ball_mask(double radius) {
  const auto side = static_cast<uint32_t>(2 * radius) + 5;
  return sampled(
      centred_grid({side, side, side}), [&](Vec3d p) { return length(p) <= radius ? 1 : 0; },
      VoxelType::uint8);
}

TEST(PaperRelaxation, MovesTheOctahedronOfOneVoxelAsItsFormulaSays) {
  Job job;
  const VolumePtr voxel =
      volume_of(Geometry::regular({1, 1, 1}, {}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}), VoxelType::uint8, {1});
  const Mesh mesh = extract_surface({voxel, 0.5}, {.relax = true}, job);
  double radius = 0.5;  // Each vertex has four neighbours, whose mean is the centre.
  for (int round = 0; round < 5; ++round) radius += 0.05 * ((0.5 - radius) - 4 * radius);
  for (size_t i = 0; i < mesh.points.size(); ++i) EXPECT_NEAR(length(mesh.points[i]), radius, 1e-6);
}

TEST(VolumeSmoothing, KeepsABallsVolumeAndRemovesItsSteps) {
  for (const double radius : {6.0, 12.0, 25.0}) {
    Job job;
    const Level level = choose_level(ball_mask(radius), "", job);
    const Mesh smooth = smooth_voxel_surface(extract_surface(level, {}, job), level.volume->geometry(), 30,
                                             level.mask_volume, job);
    const double area = 4 * pi * radius * radius;
    EXPECT_TRUE(keeps_promise(smooth));
    EXPECT_NEAR(measure(smooth).volume / ball_volume(radius), 1, 0.005) << radius;
    EXPECT_GT(measure(extract_surface(level, {}, job)).area / area, 1.06);
    EXPECT_NEAR(measure(smooth).area / area, 1, 0.015);
  }
}

TEST(VolumeSmoothing, KeepsAPlateOneVoxelThick) {
  Job job;
  const VolumePtr plate = sampled(
      centred_grid({30, 30, 3}), [](Vec3d p) { return std::abs(p.z) < 0.5 ? 1 : 0; }, VoxelType::uint8);
  const Mesh smooth = smooth_voxel_surface(surface_of(*plate, 0.5), plate->geometry(), 30, 900, job);
  EXPECT_NEAR(measure(smooth).volume, 900, 4.5);
}

TEST(VolumeSmoothing, LeavesBordersWhereTheyAre) {
  Job job;
  Mesh grid = flat_grid(10);
  grid.points.z[60] = 1;
  const Mesh smooth = smooth_mesh(share(grid), 20, std::nullopt, job);
  EXPECT_LT(smooth.points.z[60], 0.5);
  for (size_t i = 0; i <= 10; ++i) EXPECT_EQ(smooth.points[i], grid.points[i]);
}

RC_GTEST_PROP(VolumeSmoothing, KeepsThePromise, ()) {
  Job job;
  const VolumePtr volume = any_volume();
  RC_ASSERT(!!keeps_promise(
      smooth_voxel_surface(surface_of(*volume, 1), volume->geometry(), 10, std::nullopt, job)));
  RC_ASSERT(!!keeps_promise(extract_surface({volume, 1}, {.relax = true}, job)));
}

}  // namespace
}  // namespace kigata::test
