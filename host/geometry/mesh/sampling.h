#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct SurfaceSamples {
  Points points;
  HostBuffer<uint32_t> triangles;  ///< The one that each point lies on.
};

/// One point in each equal share of the area, always the same. Refuses a mesh with no area.
SurfaceSamples sample_surface(const Mesh& mesh, size_t count);

}  // namespace kigata
