// The passes are: thin out the smooth parts, and collapse edges in the order of the quadric metric. If there
// are rules, the referee then undoes what broke them, and the few triangles that this brings back are made up
// for by collapses that it screens one batch at a time.
#include "host/methods/simplify/reduce.h"

#include <cmath>
#include <memory>
#include <utility>

#include "host/geometry/mesh/manifold_twins.h"
#include "host/methods/simplify/bounded_metric.h"
#include "host/methods/simplify/collapse_edges.h"
#include "host/methods/simplify/quadric_metric.h"
#include "host/methods/simplify/slab_order.h"
#include "host/methods/simplify/thin_out.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The inspector leaves this share of the error for rounding, and for the corners of cells that it does not
/// test.
constexpr float inspected_share = 0.98F;

float error_of(const SimplifyGoal& goal) { return goal.error ? static_cast<float>(*goal.error) : INFINITY; }

std::unique_ptr<Referee> referee_for(CollapseMesh& mesh, const LinkedMesh& original,
                                     const SimplifyGoal& goal) {
  if (!goal.error && !goal.avoids_crossings) return nullptr;
  auto referee = std::make_unique<Referee>(mesh);
  if (goal.error)
    referee->add(distance_inspector(mesh, referee->history(), original, inspected_share * error_of(goal)));
  if (goal.avoids_crossings) referee->add(crossing_inspector(mesh, false));
  return referee;
}

std::unique_ptr<CollapseMetric> metric_for(const CollapseMesh& mesh, const LinkedMesh& original,
                                           const SimplifyGoal& goal, QuadricOptions options = {}) {
  // Forgiving all earlier error gives the least mean error, but lets a few places stray far. This costs under
  // 1% of the mean.
  constexpr float forgiven_share = 0.75F;
  options.forgiven = forgiven_share;
  if (!goal.error) return std::make_unique<QuadricMetric>(mesh, options);
  return std::make_unique<BoundedMetric>(mesh, original, error_of(goal), options);
}

void lock_vertices(CollapseMesh& mesh, std::span<const uint8_t> is_locked, bool locks_borders) {
  parallel_for(mesh.vertex_count(), [&](size_t i) {
    const auto vertex = static_cast<uint32_t>(i);
    if ((!is_locked.empty() && is_locked[i] != 0) || (locks_borders && mesh.is_on_border(vertex)))
      mesh.lock(vertex);
  });
}

void collapse_to_goal(CollapseMesh& mesh, const LinkedMesh& original, const SimplifyGoal& goal,
                      const Feedback& feedback) {
  const std::unique_ptr<Referee> referee = referee_for(mesh, original, goal);
  CollapseOptions options{.triangles = goal.triangles,
                          .stops_when_slow = goal.error && goal.triangles == 0,
                          .history = referee ? &referee->history() : nullptr};
  const auto collapse = [&] { collapse_edges(mesh, *metric_for(mesh, original, goal), options, feedback); };
  thin_out(mesh, {goal.triangles, error_of(goal)}, options.history, feedback);
  collapse();
  if (!referee) return;
  referee->settle();
  options.referee = referee.get();
  if (!options.stops_when_slow && mesh.triangles_left().size() > goal.triangles) collapse();
}

}  // namespace

Mesh reduce(const LinkedMesh& linked, std::span<const uint8_t> is_locked, const SimplifyGoal& goal,
            const Feedback& feedback) {
  CollapseMesh mesh(linked);
  lock_vertices(mesh, is_locked, goal.locks_borders);
  collapse_to_goal(mesh, linked, goal, feedback);
  return mesh.remains(linked.mesh);
}

Mesh thin_slab(Mesh slab, std::span<const uint8_t> is_locked, size_t triangles, bool avoids_crossings,
               const Feedback& feedback) {
  HostBuffer<uint32_t> twins = manifold_twins(slab);
  CollapseMesh mesh(std::exchange(slab.points, {}), std::move(slab.corners), std::move(twins));
  lock_vertices(mesh, is_locked, false);
  if (avoids_crossings) {
    Referee referee(mesh);
    referee.add(crossing_inspector(mesh, true));
    thin_out(mesh, {triangles}, &referee.history(), feedback);
    referee.settle();
  } else {
    thin_out(mesh, {triangles}, nullptr, feedback);
  }
  return mesh.remains({});
}

/// Undoing out of order could join two patches along an edge that is no seam, so here every collapse is
/// screened.
Walls reduce_walls(const Walls& walls, SimplifyGoal goal, const Feedback& feedback) {
  // The patches on a seam hold it between them, so it needs little weight of its own.
  constexpr float seam_weight = 0.25F;
  goal.avoids_crossings = true;
  WallPatches patches = cut_along_seams(walls);
  patches.mesh = in_slab_order(patches.mesh);
  LinkedMesh linked{share(patches.mesh), half_edges(patches.mesh), {}};
  linked.defects = find_defects(linked.edges);
  CollapseMesh mesh(linked);
  Seams seams(patches, mesh);
  const std::unique_ptr<Referee> referee = referee_for(mesh, linked, goal);
  const std::unique_ptr<CollapseMetric> metric =
      metric_for(mesh, linked, goal, {.border_weight = seam_weight});
  referee->add(parting_inspector(mesh, patches));
  collapse_edges(
      mesh, *metric,
      {goal.triangles, goal.error && goal.triangles == 0, &referee->history(), referee.get(), &seams},
      feedback);
  return seams.remains(walls.solids);
}

}  // namespace kigata
