// Vertices at one position, which is what an STL reader takes for one vertex.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// For each point, the first that has exactly its position.
HostBuffer<uint32_t> first_at_same_position(const Points& points);

/// One vertex for each position that a triangle uses. Every triangle stays, even if it is now degenerate.
Mesh welded(const Mesh& mesh);

/// Moves vertices by a few units in the last place until no two coincide. Every step that moves vertices
/// ends with this, so that welding cannot change its result.
void separate_coincident_vertices(Mesh& mesh);

}  // namespace kigata
