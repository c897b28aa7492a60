// The twins of a mesh that is known to be a manifold, several times faster than `half_edges` finds them.
#pragma once

#include <cstdint>

#include "host/geometry/mesh/half_edges.h"

namespace kigata {

/// The `twins` of `half_edges(mesh)`. No two half-edges may run from and to the same vertices, and no
/// triangle may repeat a vertex; that is not checked. There may be borders.
HostBuffer<uint32_t> manifold_twins(const Mesh& mesh);

}  // namespace kigata
