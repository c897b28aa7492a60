#include "host/methods/simplify/simplify.h"

#include <random>

#include "host/geometry/distance/surface_distance.h"
#include "host/geometry/rays/crossings.h"
#include "host/methods/simplify/collapse_edges.h"
#include "host/methods/simplify/quadric_metric.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

Mesh simplified(const Mesh& mesh, const SimplifyGoal& goal) {
  Feedback feedback;
  return simplify(mesh, goal, feedback);
}

/// The triangles that face into `solid`.
size_t count_flipped(const Mesh& mesh, const Solid& solid) {
  size_t flipped = 0;
  for (size_t i = 0; i < mesh.triangle_count(); ++i) {
    const auto triangle = mesh.triangle(i);
    const Vec3d centre = ((triangle[0] + triangle[1] + triangle[2]) / 3).as<double>();
    const Vec3d step = normalized(area_vector(triangle)).as<double>() * 1e-3;
    flipped += solid(centre + step) >= solid(centre - step) ? 1U : 0U;
  }
  return flipped;
}

TEST(Simplify, KeepsABallRoundAndFull) {
  const Mesh result = simplified(mesh_of(ball(30), 30), {1000});
  EXPECT_EQ(result.triangle_count(), 1000U);
  EXPECT_TRUE(keeps_promise(result));
  EXPECT_EQ(count_flipped(result, ball(30)), 0U);
  EXPECT_NEAR(measure(result).volume / ball_volume(30), 1, 0.002);
  for (size_t i = 0; i < result.points.size(); ++i) EXPECT_NEAR(length(result.points[i]), 30, 0.35);
}

TEST(Simplify, KeepsAThinTorusWhole) {
  const Mesh thin = mesh_of(torus(20, 0.8), 21, 0.4);
  for (const size_t triangles : {2000U, 400U}) {
    const Mesh result = simplified(thin, {triangles});
    EXPECT_EQ(result.triangle_count(), triangles);
    EXPECT_TRUE(keeps_promise(result));
    EXPECT_EQ(check_mesh(result).genus(), 1);
    EXPECT_EQ(count_flipped(result, torus(20, 0.8)), 0U);
  }
}

TEST(Simplify, KeepsAFlatGridFlatAndItsOutlineExact) {
  for (const size_t triangles : {500U, 2U}) {
    const Mesh result = simplified(flat_grid(60), {triangles});
    EXPECT_NEAR(static_cast<double>(result.triangle_count()), static_cast<double>(triangles), 1);
    EXPECT_EQ(check_mesh(result).euler_characteristic, 1);
    EXPECT_NEAR(measure(result).area, 3600, 1e-3);
    EXPECT_EQ(count_flipped(result, [](Vec3d p) { return -p.z; }), 0U);
  }
  EXPECT_EQ(check_mesh(simplified(flat_grid(20), {.triangles = 2, .locks_borders = true})).defects.open_edges,
            80U);
}

TEST(Simplify, WeldsLooseTrianglesInAnyOrder) {
  Mesh soup = unwelded(mesh_of(ball(30), 30));
  std::ranges::shuffle(
      std::span(reinterpret_cast<std::array<uint32_t, 3>*>(soup.corners.data()), soup.triangle_count()),
      std::mt19937(1));
  const Mesh result = simplified(soup, {3000});
  EXPECT_EQ(result.triangle_count(), 3000U);
  EXPECT_TRUE(keeps_promise(result));
}

TEST(Simplify, KeepsCloseShellsFromCrossingOnRequest) {
  const Mesh shells = joined(mesh_of(ball(15), 15), inside_out(mesh_of(ball(14.8), 15, 0.9)));
  ASSERT_EQ(count_crossing_triangles(shells), 0U);
  EXPECT_GT(count_crossing_triangles(simplified(shells, {400})), 0U);
  const Mesh result = simplified(shells, {.triangles = 400, .avoids_crossings = true});
  EXPECT_LE(result.triangle_count(), 600U);
  EXPECT_TRUE(keeps_promise(result));
  EXPECT_EQ(count_crossing_triangles(result), 0U);
}

TEST(Simplify, StaysWithinAnError) {
  const Mesh original =
      mesh_of([](Vec3d p) { return torus(15, 5)(p) + std::sin(p.x / 2) * std::cos(p.y / 3); }, 22, 0.7);
  for (const double error : {0.05, 0.4}) {
    const Mesh result = simplified(original, {.error = error});
    const double reached = surface_distance(original, result, 50'000).both.max;
    EXPECT_TRUE(keeps_promise(result));
    EXPECT_LE(reached, error);
    EXPECT_GT(reached, 0.6 * error);
  }
}

TEST(Simplify, SaysWhenTopologyStopsIt) {
  Feedback feedback;
  const Mesh result = simplify(joined(mesh_of(torus(8, 3), 11), mesh_of(ball(2), 2)), {10}, feedback);
  EXPECT_TRUE(keeps_promise(result));
  EXPECT_THAT(feedback.warnings(),
              Contains(testing::AllOf(HasSubstr("2 shell(s) and 1 hole(s)"), HasSubstr("--keep-largest"))));
}

TEST(Simplify, LeavesNonManifoldPlacesAlone) {
  const Mesh cube = box_mesh({0, 0, 0}, {1, 1, 1});
  Feedback feedback;
  const Mesh result = simplify(
      unwelded(joined(joined(share(cube), moved(cube, {1, 1, 0})), mesh_of(ball(9), 9))), {100}, feedback);
  EXPECT_EQ(result.triangle_count(), 100U);
  EXPECT_THAT(feedback.warnings(), Contains(HasSubstr("kigata repair")));
}

TEST(Simplify, GivesTheSameBytesOnAnyNumberOfThreads) {
  const Mesh mesh =
      mesh_of([](Vec3d p) { return std::sin(p.x / 4) + std::sin(p.y / 3) + std::sin(p.z / 5); }, 25);
  for (const SimplifyGoal goal :
       {SimplifyGoal{3000}, {.triangles = 60'000, .error = 0.3, .avoids_crossings = true}}) {
    const auto run = [&] { return simplified(mesh, goal); };
    EXPECT_TRUE(are_identical(with_threads(1, run), with_threads(5, run)));
  }
}

RC_GTEST_PROP(Simplify, KeepsThePromiseAndTheTopologyOfAnySurface, ()) {
  const Mesh mesh = surface_of(*any_volume(), 1);
  const Mesh result = simplified(mesh, {1 + mesh.triangle_count() * any_below(10) / 10});
  RC_LOG() << keeps_promise(result).message();
  RC_ASSERT(!!keeps_promise(result));
  RC_ASSERT(check_mesh(result).components == check_mesh(mesh).components);
  RC_ASSERT(check_mesh(result).genus() == check_mesh(mesh).genus());
}

TEST(CollapseEdges, HonoursWeightsAndLocks) {
  const LinkedMesh linked = link_triangles(mesh_of(ball(20), 20));
  const Points& points = linked.mesh.points;
  std::vector<float> weights(points.size());
  for (size_t i = 0; i < weights.size(); ++i) weights[i] = points.z[i] > 0 ? 100 : 1;
  CollapseMesh mesh(linked);
  QuadricMetric metric(mesh, {weights});
  mesh.lock(0);
  collapse_edges(mesh, metric, {.triangles = 1000}, Feedback());

  const Mesh result = mesh.remains(linked.mesh);
  EXPECT_GT(std::ranges::count_if(result.points.z, [](float z) { return z > 0; }), 400);
  EXPECT_EQ(result.points[0], points[0]);
}

TEST(Crossings, CountTrianglesThatPierceButNotThoseThatTouch) {
  const Mesh cube = box_mesh({0, 0, 0}, {2, 2, 2});
  EXPECT_EQ(count_crossing_triangles(unwelded(cube)), 0U);
  EXPECT_EQ(count_crossing_triangles(joined(share(cube), moved(cube, {2, 0.5, 0.3F}))), 0U);
  EXPECT_EQ(count_crossing_triangles(
                joined(share(cube), mesh_from({{1.5, 0.2F, 1}, {1.5, 0.2F, 3}, {1.6F, 0.3F, 3}}, {0, 1, 2}))),
            2U);
}

TEST(SurfaceDistance, IsTwoSided) {
  const SurfaceDistance shells = surface_distance(mesh_of(ball(20), 20), mesh_of(ball(21), 21), 20'000);
  EXPECT_NEAR(shells.both.mean, 1, 0.005);
  EXPECT_NEAR(shells.both.rms, 1, 0.005);

  // Half of the longer strip overhangs, by 0 to 10.
  Mesh strip = flat_grid(10);
  for (float& x : strip.points.x) x *= 2;
  const SurfaceDistance overhang = surface_distance(flat_grid(10), strip, 20'000);
  EXPECT_NEAR(overhang.from_first.max, 0, 1e-5);
  EXPECT_NEAR(overhang.from_second.mean, 2.5, 0.01);
  EXPECT_NEAR(overhang.from_second.rms, std::sqrt(50.0 / 3), 0.01);
  EXPECT_EQ(overhang.both.max, 10);
}

}  // namespace
}  // namespace kigata::test
