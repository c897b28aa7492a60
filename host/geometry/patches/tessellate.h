// Turns a network of patches into triangles.
#pragma once

#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// Divides each edge into `segments`, at least 1, and computes its points once, so there are no cracks. The
/// network's vertices come first. A closed network gives a closed manifold, also after welding. Throws
/// InputError if the triangles would be too many, or not fit in memory.
Mesh tessellate(const PatchNetwork& network, uint32_t segments);

/// Where a triangle lies in its patch.
struct PatchTriangle {
  uint32_t face;
  std::array<float, 3> u, v;
};

struct Tessellation {
  Mesh mesh;                         ///< Its vertices may coincide.
  HostBuffer<PatchTriangle> places;  ///< One for each triangle.
};

/// Like `tessellate`, but also tells where each triangle came from, and leaves coincident vertices where they
/// are.
Tessellation tessellate_with_places(const PatchNetwork& network, uint32_t segments);

}  // namespace kigata
