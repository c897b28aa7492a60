// Cignoni, Rocchini and Scopigno, "Metro: Measuring Error on Simplified Surfaces".
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct Distances {
  double mean = 0, rms = 0, max = 0;
};

struct SurfaceDistance {
  Distances both;  ///< Each direction counts half.
  Distances from_first, from_second;
  HostBuffer<float> at_vertices;  ///< Of the first mesh.
};

/// The means are over `samples` points spread by area on each mesh; the maximum also takes in every vertex,
/// or of the second only so many. If the first has only points, the distances are from those alone. Both must
/// have the same origin.
SurfaceDistance surface_distance(const Mesh& first, const Mesh& second, size_t samples,
                                 size_t vertices_of_second = SIZE_MAX);

}  // namespace kigata
