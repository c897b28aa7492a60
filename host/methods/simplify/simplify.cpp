// Prepares a mesh for reduce.h, and finishes and checks the result. The ratios in this file were chosen by
// trial.
#include "host/methods/simplify/simplify.h"

#include <fmt/format.h>

#include <cmath>
#include <optional>
#include <string>

#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/weld.h"
#include "host/methods/simplify/reduce.h"
#include "host/methods/simplify/refit.h"
#include "host/methods/simplify/slab_order.h"
#include "host/methods/simplify/untangle.h"
#include "host/methods/walls/find_walls.h"
#include "kernels/core/huge_pages.h"

namespace kigata {
namespace {

void warn_of_any_shortfall(const Mesh& result, const SimplifyGoal& goal, Feedback& feedback) {
  if (goal.error || result.triangle_count() <= goal.triangles) return;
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

Mesh simplify_walls(const Walls& walls, bool has_colours, SimplifyGoal goal, Feedback& feedback) {
  Mesh result = separate_solids(reduce_walls(walls, goal, feedback), goal.avoids_crossings);
  if (has_colours) colour_by_part(result);
  if (goal.avoids_crossings) require_no_crossings(result);
  goal.avoids_crossings = true;
  warn_of_any_shortfall(result, goal, feedback);
  return result;
}

Mesh simplify_surface(const Mesh& input, SimplifyGoal goal, Feedback& feedback) {
  LinkedMesh linked = link_triangles(in_slab_order(input));
  if (!linked.defects.is_manifold()) {
    feedback.warn(
        fmt::format("The mesh has {}. Those places were left as they are; 'kigata repair' mends them.",
                    linked.defects.describe()));
  }
  // Untangling counts towards a bound on the error, so then it comes first, and may take half of it.
  if (goal.avoids_crossings && goal.error) *goal.error -= untangle(linked.mesh, *goal.error / 2, feedback);
  Mesh result = simplify_linked(linked, {}, goal, input.triangle_count(), feedback);
  if (!goal.avoids_crossings) return result;
  // Otherwise it comes last, when most of the input's crossings have gone with their triangles.
  if (goal.error) {
    require_no_crossings(result);
  } else {
    untangle(result, INFINITY, feedback);
  }
  return result;
}

}  // namespace

Mesh simplify_linked(const LinkedMesh& linked, std::span<const uint8_t> is_locked, SimplifyGoal goal,
                     uint64_t raw_triangles, Feedback& feedback) {
  constexpr size_t least_reduction_to_refit = 25;
  constexpr size_t samples_per_triangle = 6;
  Mesh result = reduce(linked, is_locked, goal, feedback);
  // Refitting gains little until a triangle stands for many, and it would undo what the referee ensured.
  if (!goal.error && !goal.avoids_crossings &&
      raw_triangles >= least_reduction_to_refit * result.triangle_count())
    refit(result, linked.mesh, samples_per_triangle * result.triangle_count());
  // The two faces of a very thin solid can pass through each other, which turns it inside out.
  if (!goal.avoids_crossings && linked.defects.is_closed() && measure(result).volume <= 0 &&
      measure(linked.mesh).volume > 0) {
    goal.avoids_crossings = true;
    result = reduce(linked, is_locked, goal, feedback);
  }
  separate_coincident_vertices(result);
  warn_of_any_shortfall(result, goal, feedback);
  return result;
}

Mesh simplify(const Mesh& input, const SimplifyGoal& goal, Feedback& feedback) {
  const MemoryRecycling recycling;
  const std::optional<Walls> walls = find_shared_walls(input);
  return walls ? simplify_walls(*walls, !input.colours.empty(), goal, feedback)
               : simplify_surface(input, goal, feedback);
}

}  // namespace kigata
