// Recognises the walls that the parts of a mesh share, such as the labels that `surface` wrote to a file.
#pragma once

#include <optional>

#include "host/methods/walls/walls.h"

namespace kigata {

/// Undoes `separate_solids`. Two parts share a wall where they have the same triangles, facing each other, to
/// within a few times `parting_distance`. Returns nothing if no parts do, if one is not a closed manifold, or
/// if the vertices have other colours than their parts.
std::optional<Walls> find_shared_walls(const Mesh& mesh);

}  // namespace kigata
