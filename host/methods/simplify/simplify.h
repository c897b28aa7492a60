// Reduces a mesh to a number of triangles, or as far as a bound on the error allows.
#pragma once

#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Simplifying stops at whichever of `triangles` and `error` it meets first.
struct SimplifyGoal {
  size_t triangles = 0;
  std::optional<double> error;    ///< The most that the two surfaces may be apart, in millimetres.
  bool avoids_crossings = false;  ///< Makes no new self-intersections.
  bool locks_borders = false;     ///< Keeps every vertex on a border where it is.
};

/// Keeps the topology, and the outline of borders. Without `goal.error`, it warns if it must stop short of
/// `goal.triangles`. With it, the distance is measured afterwards, and the mesh comes back unsimplified if no
/// attempt meets it. Warns of places that are not a manifold, which stay. Throws what `link_triangles` does.
///
/// Parts that share a wall still do afterwards, and no wall is then made to cross another.
Mesh simplify(const Mesh& input, const SimplifyGoal& goal, Feedback& feedback);

}  // namespace kigata
