#pragma once

#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// Triangles without cracks: each edge has `segments`, and its points are computed once. The network's
/// vertices come first. A closed network gives a closed manifold, also after welding.
Mesh tessellate(const PatchNetwork& network, uint32_t segments);

/// Where a triangle lies in its patch.
struct PatchTriangle {
  uint32_t face;
  std::array<float, 3> u, v;
};

struct Tessellation {
  Mesh mesh;  ///< Its vertices may coincide.
  HostBuffer<PatchTriangle> places;
};

Tessellation tessellate_with_places(const PatchNetwork& network, uint32_t segments);

}  // namespace kigata
