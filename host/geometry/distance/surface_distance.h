// The distance between two surfaces, estimated from samples on each, as in Cignoni, Rocchini and Scopigno,
// "Metro: Measuring Error on Simplified Surfaces".
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Statistics of unsigned distances to the nearest point of the other surface, in millimetres.
struct Distances {
  double mean = 0, rms = 0, max = 0;
};

struct SurfaceDistance {
  Distances both;  ///< Each direction counts half. Its `max` estimates the Hausdorff distance from below.
  Distances from_first, from_second;
  HostBuffer<float> at_vertices;  ///< The distance from each vertex of the first mesh to the second.
};

/// The means are over `samples` points spread by area on each mesh. The maximum also takes in every vertex of
/// the first mesh, and the first `vertices_of_second` of the second. If the first has only points, the
/// distances are from those alone. Both meshes must have the same origin, and the second must have triangles.
/// Throws InputError if a mesh that is sampled has no area.
SurfaceDistance surface_distance(const Mesh& first, const Mesh& second, size_t samples,
                                 size_t vertices_of_second = SIZE_MAX);

}  // namespace kigata
