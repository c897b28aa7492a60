// The passes are: order the triangles in slabs, link them, collapse edges by the quadric metric under any
// guards, and refit the vertices. The ratios in this file were chosen by trial.
#include "host/methods/simplify/simplify.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/geometry/distance/surface_distance.h"
#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/weld.h"
#include "host/methods/simplify/collapse_edges.h"
#include "host/methods/simplify/guards.h"
#include "host/methods/simplify/quadric_metric.h"
#include "host/methods/simplify/refit.h"
#include "host/methods/simplify/slab_order.h"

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

Mesh collapsed(const LinkedMesh& linked, const SimplifyGoal& goal, const Feedback& feedback) {
  const Mesh& mesh = linked.mesh;
  QuadricMetric metric(mesh, linked.edges);
  CollapseMesh collapsing(linked);
  for (uint32_t vertex = 0; goal.locks_borders && vertex < mesh.points.size(); ++vertex) {
    if (collapsing.is_on_border(vertex)) collapsing.lock(vertex);
  }
  std::vector<std::unique_ptr<CollapseGuard>> guards;
  if (goal.error) guards.push_back(distance_guard(mesh, static_cast<float>(*goal.error)));
  if (goal.avoids_crossings) guards.push_back(crossing_guard());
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

/// The surface can stray between the points that the guard watches, so the guard is stricter than the goal,
/// and stricter again if the result is measured to be too far.
Mesh collapsed_within_error(const LinkedMesh& linked, SimplifyGoal goal, const Feedback& feedback) {
  constexpr std::array guard_shares{0.72, 0.55, 0.35, 0.1};
  constexpr size_t least_samples = 200'000;
  const double error = goal.error.value_or(0);
  for (const double part : guard_shares) {
    goal.error = part * error;
    Mesh result = collapsed(linked, goal, feedback);
    const size_t samples = std::max<size_t>(linked.mesh.triangle_count(), least_samples);
    const double reached = surface_distance(linked.mesh, result, samples).both.max;

    if (reached <= error) return result;
  }
  return share(linked.mesh);
}

}  // namespace

Mesh simplify(const Mesh& input, const SimplifyGoal& goal, Feedback& feedback) {
  const LinkedMesh linked = link_triangles(in_slab_order(input));
  if (!linked.defects.is_manifold()) {
    feedback.warn(
        fmt::format("The mesh has {}. Those places were left as they are; 'kigata repair' mends them.",
                    linked.defects.describe()));
  }
  if (goal.error) return collapsed_within_error(linked, goal, feedback);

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
