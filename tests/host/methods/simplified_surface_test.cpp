#include "host/methods/surface/simplified_surface.h"

#include <cmath>

#include "host/geometry/distance/surface_distance.h"
#include "host/geometry/rays/crossings.h"
#include "host/methods/simplify/simplify.h"
#include "tests/support/expectations.h"
#include "tests/support/phantoms.h"

namespace kigata::test {
namespace {

/// A long tube with a rippled wall that is in places thinner than a voxel: about 170,000 triangles.
Level rippled_tube() {
  const Solid tube = [](Vec3d p) {
    const double wall = 0.9 + 0.45 * std::sin(p.z / 4) * std::cos(p.x / 3);
    return wall - std::abs(std::hypot(p.x, p.y) - 14 - 2 * std::sin(p.z / 15));
  };
  return {sampled(centred_grid({40, 40, 360}), tube), 0};
}

/// Room for a third of the tube's raw triangles, or less.
constexpr uint64_t short_memory = uint64_t{25} << 20;

Mesh simplified_within(uint64_t memory, const Level& level, std::optional<int> rounds,
                       const SimplifyGoal& goal) {
  Job job;
  job.memory = memory;
  Mesh mesh = simplified_surface(level, rounds, goal, job);
  EXPECT_THAT(job.feedback.warnings(), IsEmpty());
  return mesh;
}

TEST(SimplifiedSurface, IsInWindowsAsTrueAsAllAtOnce) {
  const Level level = rippled_tube();
  const Mesh raw = surface_of(*level.volume, 0);
  const SimplifyGoal goal{.triangles = 12'000, .avoids_crossings = true};
  Feedback feedback;
  const Mesh at_once = simplify(raw, goal, feedback);
  const Mesh in_windows = simplified_within(short_memory, level, {}, goal);
  EXPECT_FALSE(are_identical(in_windows, at_once));
  EXPECT_EQ(in_windows.triangle_count(), 12'000U);
  EXPECT_TRUE(keeps_promise(in_windows));
  EXPECT_EQ(check_mesh(in_windows).genus(), check_mesh(raw).genus());
  EXPECT_EQ(count_crossing_triangles(in_windows), 0U);
  EXPECT_LT(surface_distance(raw, in_windows, 50'000).both.mean,
            1.05 * surface_distance(raw, at_once, 50'000).both.mean);
}

TEST(SimplifiedSurface, SmoothsKeepsTheVolumeAndIsTheSameOnAnyNumberOfThreads) {
  const Level level = rippled_tube();
  const auto run = [&] {
    return simplified_within(short_memory, level, 30, {.triangles = 6000, .avoids_crossings = true});
  };
  const Mesh result = with_threads(1, run);
  EXPECT_TRUE(are_identical(result, with_threads(5, run)));
  EXPECT_TRUE(keeps_promise(result));
  EXPECT_EQ(count_crossing_triangles(result), 0U);
  EXPECT_NEAR(measure(result).volume / measure(surface_of(*level.volume, 0)).volume, 1, 0.005);
}

TEST(SimplifiedSurface, KeepsAnErrorAcrossWindows) {
  const Level level = rippled_tube();
  const Mesh raw = surface_of(*level.volume, 0);
  const Mesh result =
      simplified_within(3 * short_memory, level, {}, {.error = 0.3, .avoids_crossings = true});
  EXPECT_TRUE(keeps_promise(result));
  EXPECT_EQ(count_crossing_triangles(result), 0U);
  EXPECT_LT(result.triangle_count(), raw.triangle_count() / 5);
  EXPECT_LE(surface_distance(raw, result, 100'000).both.max, 0.3);
}

TEST(SimplifiedSurface, RefusesAResultThatWillNotFit) {
  EXPECT_THAT(refusal_of([] { simplified_within(short_memory, rippled_tube(), {}, {100'000}); }),
              HasSubstr("Raise --memory"));
}

}  // namespace
}  // namespace kigata::test
