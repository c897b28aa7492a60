// Merging and separating vertices that have exactly the same position. An STL file has no vertex numbers, so
// its reader takes such vertices for one, and a mesh must stay sound when that happens.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Returns for each point the lowest index of a point with exactly its position. There is no tolerance.
HostBuffer<uint32_t> first_at_same_position(const Points& points);

/// Keeps one vertex for each position that a triangle uses. Every triangle stays, even if it is now
/// degenerate.
Mesh welded(const Mesh& mesh);

/// Moves vertices by a few units in the last place until no two coincide. Every step that moves vertices
/// ends with this, so that welding cannot change its result.
void separate_coincident_vertices(Mesh& mesh);

}  // namespace kigata
