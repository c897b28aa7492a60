// Evenly spread points on a surface, for measuring distances and for fitting.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct SurfaceSamples {
  Points points;
  HostBuffer<uint32_t> triangles;  ///< The one that each point lies on.
};

/// Returns `count` points, one in each equal share of the area, relative to the mesh's origin. Nothing is
/// random: the same mesh gives the same points. Throws InputError if the mesh has no area.
SurfaceSamples sample_surface(const Mesh& mesh, size_t count);

}  // namespace kigata
