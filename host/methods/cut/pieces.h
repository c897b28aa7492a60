#pragma once

#include <span>

#include "host/geometry/mesh/mesh.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// The mesh cut by every plane and capped, as a named, coloured part for each piece of space that holds some.
Mesh cut_into_pieces(const Mesh& mesh, std::span<const Plane> planes);

}  // namespace kigata
