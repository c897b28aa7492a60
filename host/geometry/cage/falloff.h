#pragma once

#include "host/geometry/cage/topology.h"

namespace kigata {

/// A point on the surface, and a vertex beside it.
struct Source {
  uint32_t vertex;
  Vec3d point;
};

/// For each vertex, a share that falls smoothly from 1 at the sources to 0 at `radius`. It spreads along
/// edges, so a part that is near only through the air gets none.
std::vector<double> falloff(const CageTopology& topology, std::span<const Vec3d> positions,
                            std::span<const Source> sources, double radius);

}  // namespace kigata
