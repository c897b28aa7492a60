// The passes are: order the triangles in slabs, link them, collapse edges by the quadric metric under any
// guards, and refit the vertices. The ratios in this file were chosen by trial.
#include "host/methods/simplify/simplify.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "host/geometry/distance/surface_distance.h"
#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/weld.h"
#include "host/methods/simplify/collapse_edges.h"
#include "host/methods/simplify/guards.h"
#include "host/methods/simplify/quadric_metric.h"
#include "host/methods/simplify/refit.h"
#include "host/methods/simplify/slab_order.h"
#include "host/methods/walls/find_walls.h"

namespace kigata {
namespace {

void warn_of_shortfall(const Mesh& result, const SimplifyGoal& goal, Feedback& feedback) {
  const MeshCheck check = check_mesh(result);
  const std::string topology =
      check.defects.is_closed() && check.defects.is_manifold()
          ? fmt::format("its {} shell(s) and {} hole(s)", check.components, check.genus())
          : fmt::format("its {} piece(s) and their borders", check.components);
  feedback.warn(fmt::format(
      "Simplifying stopped at {} triangles, not {}, to keep {}{}. To go further, first remove specks and "
      "cavities with 'kigata clean "
      "--keep-largest --fill-cavities', and small holes with 'kigata close'.",
      result.triangle_count(), goal.triangles, topology, goal.avoids_crossings ? " without crossings" : ""));
}

std::vector<std::unique_ptr<CollapseGuard>> guards_for(const SimplifyGoal& goal, const Mesh& mesh) {
  std::vector<std::unique_ptr<CollapseGuard>> guards;
  if (goal.error) guards.push_back(distance_guard(mesh, static_cast<float>(*goal.error)));
  if (goal.avoids_crossings) guards.push_back(crossing_guard());
  return guards;
}

Mesh collapsed(const LinkedMesh& linked, const SimplifyGoal& goal, const Feedback& feedback) {
  const Mesh& mesh = linked.mesh;
  QuadricMetric metric(mesh, linked.edges);
  CollapseMesh collapsing(linked);
  for (uint32_t vertex = 0; goal.locks_borders && vertex < mesh.points.size(); ++vertex) {
    if (collapsing.is_on_border(vertex)) collapsing.lock(vertex);
  }
  const std::vector<std::unique_ptr<CollapseGuard>> guards = guards_for(goal, mesh);
  collapse_edges(collapsing, metric, guards, goal.triangles, feedback);

  Mesh result = collapsing.remains(mesh);
  constexpr size_t least_reduction_to_refit = 25;
  constexpr size_t samples_per_triangle = 6;
  // Refitting gains little until a triangle stands for many, and it would undo what the guards ensured.
  if (guards.empty() && mesh.triangle_count() >= least_reduction_to_refit * result.triangle_count())
    refit(result, mesh, samples_per_triangle * result.triangle_count());
  separate_coincident_vertices(result);
  return result;
}

/// Simplifies each wall once, for the solids on both its sides.
Mesh collapsed_walls(const Walls& walls, const SimplifyGoal& goal, const Feedback& feedback) {
  // The patches on a seam hold it between them, so it needs little weight of its own.
  constexpr float seam_weight = 0.25F;
  WallPatches patches = cut_along_seams(walls);
  patches.mesh = in_slab_order(patches.mesh);
  LinkedMesh linked{share(patches.mesh), half_edges(patches.mesh), {}};
  linked.defects = find_defects(linked.edges);
  QuadricMetric metric(linked.mesh, linked.edges, {}, seam_weight);
  CollapseMesh collapsing(linked);
  Seams seams(patches, collapsing);
  collapse_edges(collapsing, metric, guards_for(goal, linked.mesh), goal.triangles, feedback, &seams);
  return separate_solids(seams.remains(walls.solids));
}

/// The surface can stray between the points that the guard watches, so the guard is stricter than the goal,
/// and stricter again if the result is measured to be too far.
Mesh collapsed_within_error(const Mesh& original, SimplifyGoal goal,
                            const std::function<Mesh(const SimplifyGoal&)>& collapse) {
  constexpr std::array guard_shares{0.72, 0.55, 0.35, 0.1};
  constexpr size_t least_samples = 200'000;
  const double error = goal.error.value_or(0);
  for (const double part : guard_shares) {
    goal.error = part * error;
    Mesh result = collapse(goal);
    const size_t samples = std::max<size_t>(original.triangle_count(), least_samples);
    const double reached = surface_distance(original, result, samples).both.max;

    if (reached <= error) return result;
  }
  return share(original);
}

Mesh simplify_walls(const Walls& walls, const Mesh& input, SimplifyGoal goal, Feedback& feedback) {
  goal.avoids_crossings = true;  // Walls that crossed would make their solids overlap.
  const auto collapse = [&](const SimplifyGoal& stricter) {
    return collapsed_walls(walls, stricter, feedback);
  };
  Mesh result = goal.error ? collapsed_within_error(input, goal, collapse) : collapse(goal);
  if (!input.colours.empty()) colour_by_part(result);
  if (!goal.error && result.triangle_count() > goal.triangles) warn_of_shortfall(result, goal, feedback);
  return result;
}

}  // namespace

Mesh simplify(const Mesh& input, const SimplifyGoal& goal, Feedback& feedback) {
  if (const std::optional<Walls> walls = find_shared_walls(input))
    return simplify_walls(*walls, input, goal, feedback);
  const LinkedMesh linked = link_triangles(in_slab_order(input));
  if (!linked.defects.is_manifold()) {
    feedback.warn(
        fmt::format("The mesh has {}. Those places were left as they are; 'kigata repair' mends them.",
                    linked.defects.describe()));
  }
  if (goal.error) {
    return collapsed_within_error(linked.mesh, goal, [&](const SimplifyGoal& stricter) {
      return collapsed(linked, stricter, feedback);
    });
  }

  SimplifyGoal used = goal;
  Mesh result = collapsed(linked, used, feedback);
  // The two faces of a very thin solid can pass through each other, which turns it inside out.
  if (linked.defects.is_closed() && measure(result).volume <= 0 && measure(linked.mesh).volume > 0) {
    used.avoids_crossings = true;
    result = collapsed(linked, used, feedback);
  }
  if (result.triangle_count() > goal.triangles) warn_of_shortfall(result, used, feedback);
  return result;
}

}  // namespace kigata
