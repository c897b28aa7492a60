// The last step of a strong simplification: a least-squares fit of the vertices that are left to the original
// surface.
#pragma once

#include <span>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Moves the vertices of a simplified mesh so that its mean distance from `samples` points on the original
/// falls. No triangle turns over. Vertices on borders and other defects stay. Both meshes must have the same
/// origin, and the points of `mesh` are written in place, so they must not be shared.
void refit(Mesh& mesh, const Mesh& original, size_t samples);

}  // namespace kigata
