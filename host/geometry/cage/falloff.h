// Soft selection: weights that fade with the distance from some points on a cage's surface.
#pragma once

#include "host/geometry/cage/topology.h"

namespace kigata {

/// A point on the surface from which the weights fade, and a vertex beside it at which they start to spread.
struct Source {
  uint32_t vertex;
  Vec3d point;
};

/// Returns for each vertex the weight `(1 - (d / radius)^2)^3`, which falls smoothly from 1 to 0, where d is
/// the straight distance to a source. Weights spread along edges, so a part that is near only through the air
/// gets none. `positions` has one entry for each vertex, and `radius` must be positive.
std::vector<double> falloff(const CageTopology& topology, std::span<const Vec3d> positions,
                            std::span<const Source> sources, double radius);

}  // namespace kigata
