// Copies the solids out of their walls.
#pragma once

#include <span>

#include "host/methods/walls/parting.h"
#include "host/methods/walls/walls.h"

namespace kigata {

/// `separate_solids`, for a caller that has looked at the walls already. The parts' triangles keep the walls'
/// order. Sets the number of each of `shared`.
Mesh copy_solids(const Walls& walls, const WallVertices& located, std::span<SharedCopies> shared,
                 bool checks_crossings);

}  // namespace kigata
