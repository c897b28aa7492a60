// The order of the passes that take a mesh to a goal, for a single surface and for walls that solids share.
#pragma once

#include <cstdint>
#include <span>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/methods/simplify/goal.h"
#include "host/methods/walls/walls.h"

namespace kigata {

/// Collapses edges until the goal is met or no edge can go. It makes no new crossings if the goal forbids
/// them, but may leave those that there were. `is_locked` is empty, or is not 0 for each vertex that must
/// stay where it is.
Mesh reduce(const LinkedMesh& linked, std::span<const uint8_t> is_locked, const SimplifyGoal& goal,
            const Feedback& feedback);

/// Only the first, cheap pass of that, for a slab of a solid's surface that will end with `triangles` in all.
/// The slab must be a manifold, and its corners are used up.
Mesh thin_slab(Mesh slab, std::span<const uint8_t> is_locked, size_t triangles, bool avoids_crossings,
               const Feedback& feedback);

/// Like `reduce`, but simplifies each wall once for the solids on both its sides. No wall is made to cross
/// another, whatever the goal says, since their solids would then overlap.
Walls reduce_walls(const Walls& walls, SimplifyGoal goal, const Feedback& feedback);

}  // namespace kigata
