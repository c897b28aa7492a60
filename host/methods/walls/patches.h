// Walls cut apart along their seams, so that methods for ordinary meshes with borders can work on them.
#pragma once

#include <cstdint>

#include "host/methods/walls/walls.h"

namespace kigata {

/// A 2-manifold whose borders are the seams. It has the walls' triangles and vertices under the same numbers,
/// followed by the further copies of the vertices on seams.
struct WallPatches {
  Mesh mesh;

  // For each vertex:
  HostBuffer<uint32_t> originals;  ///< The walls' vertex that it is a copy of.
  HostBuffer<Sides> sides;         ///< Those of all its triangles.
  HostBuffer<uint8_t> is_on_seam;
};

WallPatches cut_along_seams(const Walls& walls);

}  // namespace kigata
