#include "host/methods/simplify/referee.h"

#include <random>
#include <vector>

#include "host/geometry/distance/surface_distance.h"
#include "host/geometry/mesh/manifold_twins.h"
#include "host/geometry/rays/crossings.h"
#include "host/methods/simplify/collapse_edges.h"
#include "host/methods/simplify/cover_walk.h"
#include "host/methods/simplify/quadric_metric.h"
#include "host/methods/simplify/simplify.h"
#include "host/methods/simplify/thin_out.h"
#include "kernels/core/parallel.h"
#include "tests/support/expectations.h"
#include "tests/support/generators.h"

namespace kigata::test {
namespace {

/// Any surface, or half of the time its first triangles, which have borders.
Mesh any_manifold() {
  Mesh mesh = surface_of(*any_volume(), 1);
  if (any_below(2) == 0) return mesh;
  return keep_triangles(
      mesh, parallel_select(mesh.triangle_count(), [&](size_t i) { return i <= mesh.triangle_count() / 2; }));
}

RC_GTEST_PROP(ManifoldTwins, AreThoseOfHalfEdges, ()) {
  const Mesh mesh = any_manifold();
  RC_ASSERT(!!(manifold_twins(mesh) == half_edges(mesh).twins));
}

RC_GTEST_PROP(CollapseHistory, UndoesInAnyOrderThroughManifoldsBackToTheOriginal, ()) {
  const LinkedMesh linked = link_triangles(any_manifold());
  CollapseMesh mesh(linked);
  CollapseHistory history(mesh);
  thin_out(mesh, {}, &history, Feedback());
  QuadricMetric metric(mesh);
  collapse_edges(mesh, metric, {.history = &history}, Feedback());

  std::mt19937 random(any_below(1'000'000));
  std::vector<uint32_t> changed;
  const auto undo_some = [&](uint32_t one_in) {
    for (uint32_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
      const uint32_t survivor = history.survivor_of(vertex);
      if (random() % one_in == 0 && history.can_undo(survivor)) history.undo_latest(survivor, changed);
    }
  };
  for (const uint32_t one_in : {30U, 10U, 4U}) {
    undo_some(one_in);
    const Defects defects = find_defects(half_edges(mesh.remains(linked.mesh)));
    RC_ASSERT(defects.tangled_edges == 0U);
    RC_ASSERT(defects.pinched_vertices == linked.defects.pinched_vertices);
  }
  while (mesh.triangles_left().size() < linked.mesh.triangle_count()) undo_some(1);
  RC_ASSERT(are_identical(mesh.remains(linked.mesh), linked.mesh));
}

RC_GTEST_PROP(Referee, LeavesNoCrossingInAnySurface, ()) {
  const Mesh mesh = surface_of(*any_volume(), 1);
  RC_PRE(count_crossing_triangles(mesh) == 0U);
  Feedback feedback;
  const Mesh result = simplify(
      mesh, {.triangles = 1 + mesh.triangle_count() * any_below(5) / 10, .avoids_crossings = true}, feedback);
  RC_ASSERT(count_crossing_triangles(result) == 0U);
  RC_ASSERT(!!keeps_promise(result));
  RC_ASSERT(check_mesh(result).genus() == check_mesh(mesh).genus());
}

RC_GTEST_PROP(Referee, KeepsAnySurfaceWithinAnError, ()) {
  const Mesh mesh = any_manifold();
  const double error = 0.05 * (1 + any_below(20));
  Feedback feedback;
  const Mesh result = simplify(mesh, {.error = error}, feedback);
  RC_ASSERT(surface_distance(mesh, result, 5000).both.max <= error);
}

TEST(Referee, KeepsASpikeAndAHoleThatQuadricsWouldLose) {
  const Solid plate = [](Vec3d p) {
    const double slab =
        std::min({0.6 - std::abs(p.z), 12 - std::abs(p.x), 12 - std::abs(p.y), std::hypot(p.x - 5, p.y) - 3});
    return std::max(slab, std::min({0.4 - std::hypot(p.x + 5, p.y), p.z, 9 - p.z}));
  };
  const Mesh original = mesh_of(plate, 13, 0.4);
  Feedback feedback;
  const Mesh result = simplify(original, {.error = 1}, feedback);
  EXPECT_LT(result.triangle_count(), 300U);
  EXPECT_LE(surface_distance(original, result, 100'000).both.max, 1);
}

TEST(Referee, MeetsACountThatIsWithinTheError) {
  const Mesh original = mesh_of(torus(15, 5), 21, 0.7);
  Feedback feedback;
  const size_t least = simplify(original, {.error = 0.1}, feedback).triangle_count();
  EXPECT_NEAR(static_cast<double>(simplify(original, {2 * least, 0.1}, feedback).triangle_count()),
              static_cast<double>(2 * least), 1);
}

TEST(CoverWalk, SeesASegmentLeaveTheSurfaceBetweenItsEnds) {
  // Both ends are on a roof, and the segment passes 1 below its ridge, which is 0.98 from the slopes.
  Mesh roof = flat_grid(10);
  for (size_t i = 0; i < roof.points.size(); ++i) roof.points.z[i] = 1 - std::abs(roof.points.x[i] - 5) / 5;
  const CollapseMesh surface(link_triangles(roof));
  for (const auto& [distance, is_covered] : {std::pair(1.0F, true), {0.96F, false}}) {
    CoverWalk walk(surface, distance);
    walk.go_to(0);
    ASSERT_TRUE(walk.find({0, 3.3F, 0}));
    EXPECT_EQ(walk.follow({0, 3.3F, 0}, {10, 6.1F, 0}), is_covered);
  }
}

TEST(Untangle, SmoothsASmallCrossingOfTheInputApart) {
  Mesh shells = joined(mesh_of(ball(15), 15), inside_out(mesh_of(ball(14.5), 15, 0.9)));
  const size_t last = shells.points.size() - 1;
  shells.points.set(last, shells.points[last] * (15.1F / 14.5F));
  ASSERT_GT(count_crossing_triangles(shells), 0U);
  for (const SimplifyGoal goal : {SimplifyGoal{shells.triangle_count(), {}, true}, {0, 0.5, true}}) {
    Feedback feedback;
    const Mesh result = simplify(shells, goal, feedback);
    EXPECT_EQ(count_crossing_triangles(result), 0U);
    EXPECT_TRUE(keeps_promise(result));
    EXPECT_THAT(feedback.warnings(), Contains(HasSubstr("smoothed apart")));
    EXPECT_LE(surface_distance(shells, result, 20'000).both.max, 0.5);
  }
}

TEST(Untangle, RefusesSolidsThatOverlap) {
  const Mesh balls = joined(mesh_of(ball(10), 10), moved(mesh_of(ball(10), 10), {8.3F, 0.2F, 0.1F}));
  Feedback feedback;
  EXPECT_THAT(refusal_of([&] { simplify(balls, {.triangles = 2000, .avoids_crossings = true}, feedback); }),
              HasSubstr("kigata repair"));
}

}  // namespace
}  // namespace kigata::test
