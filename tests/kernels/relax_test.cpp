#include <hwy/targets.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "host/methods/surface/extract.h"
#include "host/methods/surface/smooth.h"
#include "kernels/relax/smoothing_steps.h"
#include "kernels/relax/smoothing_sweep.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"
#include "tests/support/shuffled_backend.h"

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
  const Mesh smooth = smooth_mesh(link_triangles(grid), 20, std::nullopt, job);
  EXPECT_LT(smooth.points.z[60], 0.5);
  for (size_t i = 0; i <= 10; ++i) EXPECT_EQ(smooth.points[i], grid.points[i]);
}

Points smoothed_on(const Backend& backend, const Mesh& mesh, const SmoothingOptions& options) {
  return download(backend,
                  backend.smooth({upload(backend, mesh.points), backend.upload(mesh.corners)}, options));
}

/// What is left of a ripple of which one plain round would take the share `stiffness`.
double ripple_after(int rounds, double stiffness) {
  const double plain_step = relax::smoothing_steps(1)[0].normal;
  double ripple = 1;
  double velocity = 0;
  for (const relax::SmoothingStep step : relax::smoothing_steps(rounds)) {
    velocity = step.momentum * velocity - step.normal / plain_step * stiffness * ripple;
    ripple += velocity;
    EXPECT_LE(std::abs(ripple), 1);
  }
  return ripple;
}

TEST(SmoothingSteps, DampRipplesAsThatManyPlainRoundsDo) {
  EXPECT_EQ(relax::smoothing_steps(30).size(), 11);
  for (const int rounds : {1, 2, 3, 5, 10, 17, 30, 31, 100}) {
    const double slight = 1e-3 / rounds;
    EXPECT_NEAR(ripple_after(rounds, slight), std::pow(1 - slight, rounds), 1e-6) << rounds;
    // The stiffest mode of a regular mesh has 0.7 x 1.5 x 1.5.
    for (int hundredths = 1; hundredths <= 157; ++hundredths) {
      const double stiffness = hundredths / 100.0;
      EXPECT_NEAR(ripple_after(rounds, stiffness), std::pow(1 - stiffness, rounds), 0.19) << rounds;
    }
  }
}

TEST(VolumeSmoothing, GivesTheSurfaceOfPlainRounds) {
  Mesh plain = surface_of(*ball_mask(10), 0.5);
  const Mesh rough = share(plain);
  const Points fast = smoothed_on(cpu_backend(), rough, {.rounds = 30});
  for (int round = 0; round < 30; ++round) plain.points = smoothed_on(cpu_backend(), plain, {.rounds = 1});
  const auto mean_radial_distance = [&](const Points& points) {
    double sum = 0;
    for (size_t i = 0; i < points.size(); ++i) sum += std::abs(length(points[i]) - length(plain.points[i]));
    return sum / static_cast<double>(points.size());
  };
  EXPECT_LT(mean_radial_distance(fast), 0.1 * mean_radial_distance(rough.points));
}

RC_GTEST_PROP(VolumeSmoothing, TunedPathEqualsPortableOnEveryInstructionSet, ()) {
  const VolumePtr volume = any_volume();
  Mesh mesh = surface_of(*volume, 1);
  SmoothingOptions options = voxel_smoothing(volume->geometry(), 1 + static_cast<int>(any_below(12)));
  options.volume = measure(mesh).volume * any_below(2);
  // Borders, tangles, collapsed triangles and unused vertices.
  for (uint32_t faults = any_below(4); faults > 0; --faults)
    mesh.corners[any_below(static_cast<uint32_t>(mesh.corners.size()))] = any_below(6);
  const Points portable = smoothed_on(portable_cpu_backend(), mesh, options);
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Points tuned = smoothed_on(cpu_backend(), mesh, options);
    hwy::SetSupportedTargetsForTest(0);
    RC_ASSERT(tuned == portable);
  }
}

/// Two cones on one wavy rim. Their tips are the last two vertices.
Mesh double_cone(uint32_t sides) {
  std::vector<Vec3f> points;
  std::vector<uint32_t> corners;
  for (uint32_t i = 0; i < sides; ++i) {
    const double angle = 2 * pi * i / sides;
    points.push_back(Vec3d{std::cos(angle), std::sin(angle), 0.01 * std::sin(7 * angle)}.as<float>());
    corners.insert(corners.end(), {i, (i + 1) % sides, sides, (i + 1) % sides, i, sides + 1});
  }
  points.insert(points.end(), {{0.2F, 0, 1}, {0, 0.1F, -1}});
  return mesh_from(points, corners);
}

TEST(VolumeSmoothing, MovesTheHubOfAHugeFan) {
  for (const uint32_t sides : {32U, 33U, 5000U}) {
    const Mesh cones = double_cone(sides);
    const Points tuned = smoothed_on(cpu_backend(), cones, {.rounds = 4});
    EXPECT_LT(tuned.x[sides], 0.19);
    EXPECT_EQ(tuned, smoothed_on(shuffled_backend(), cones, {.rounds = 4}));
  }
}

TEST(VolumeSmoothing, HoldsAVertexWhereTwoSheetsMeet) {
  for (const uint32_t sides : {5U, 40U}) {
    Mesh pinched = double_cone(sides);
    std::ranges::replace(pinched.corners, sides + 1, sides);
    Mesh two = joined(double_cone(sides), moved(double_cone(sides), {0, 0, 2}));
    std::ranges::replace(two.corners, 2 * sides + 3, sides);
    for (const Backend* const backend : {&cpu_backend(), &portable_cpu_backend()}) {
      EXPECT_EQ(smoothed_on(*backend, pinched, {})[sides], pinched.points[sides]);
      const Points smooth = smoothed_on(*backend, two, {});
      EXPECT_EQ(smooth[sides], two.points[sides]);
      EXPECT_NE(smooth[sides + 1], two.points[sides + 1]);
    }
  }
}

/// Long enough for a sweep's window to move on many times.
Mesh long_rough_rod() {
  return surface_of(*sampled(centred_grid({14, 14, 1800}),
                             [](Vec3d p) { return std::hypot(p.x, p.y) < 4 + std::sin(p.z / 5) ? 1 : 0; }),
                    0.5);
}

TEST(SmoothingSweep, GivesTheSamePointsForAnyStrideAndThreadCount) {
  const Mesh rod = long_rough_rod();
  const SmoothingOptions options{.rounds = 6};
  const Points whole = smoothed_on(portable_cpu_backend(), rod, options);
  for (const int threads : {1, 3}) {
    const Points swept = with_threads(threads, [&] {
      Points points = Points::with_size(whole.size());
      const auto keep = [&](const relax::SmoothedBlock& block) {
        for (size_t i = 0; i < block.size; ++i)
          points.set(block.first + i, {block.points[0][i], block.points[1][i], block.points[2][i]});
      };
      relax::SmoothingSweep sweep(options, keep, 1500 * static_cast<size_t>(threads));
      sweep.add(rod.points, rod.corners, 0);
      EXPECT_GT(sweep.finished_vertices(), whole.size() / 2);
      sweep.finish();
      return points;
    });
    EXPECT_EQ(swept, whole);
  }
}

TEST(SmoothingSweep, TakesVerticesInAnyOrder) {
  const Mesh rod = long_rough_rod();
  std::vector<uint32_t> places(rod.points.size());
  std::iota(places.begin(), places.end(), 0);
  std::shuffle(places.begin(), places.end(), std::mt19937(1));
  Mesh shuffled{Points::with_size(places.size()), rod.corners.clone()};
  for (size_t i = 0; i < places.size(); ++i) shuffled.points.set(places[i], rod.points[i]);
  for (uint32_t& vertex : shuffled.corners) vertex = places[vertex];
  EXPECT_EQ(smoothed_on(cpu_backend(), shuffled, {.rounds = 4}),
            smoothed_on(portable_cpu_backend(), shuffled, {.rounds = 4}));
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
