// Reduces a mesh to a number of triangles, or as far as a bound on the error allows.
#pragma once

#include <cstdint>
#include <span>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/methods/simplify/goal.h"

namespace kigata {

/// Keeps the topology, and the outline of borders. Without `goal.error`, it warns if it must stop short of
/// `goal.triangles`. Warns of places that are not a manifold, which stay. Throws what `link_triangles` does
/// and, if the goal forbids crossings, what `untangle` does.
///
/// Parts that share a wall still do afterwards, and no wall is then made to cross another.
Mesh simplify(const Mesh& input, const SimplifyGoal& goal, Feedback& feedback);

/// The same for one surface that is `in_slab_order`, but it only makes no new crossings. `is_locked` is as
/// for `reduce`. If the mesh has been thinned already, `raw_triangles` is how many it had before.
Mesh simplify_linked(const LinkedMesh& linked, std::span<const uint8_t> is_locked, SimplifyGoal goal,
                     uint64_t raw_triangles, Feedback& feedback);

}  // namespace kigata
