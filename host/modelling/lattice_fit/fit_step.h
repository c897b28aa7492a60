#pragma once

#include "host/modelling/lattice_fit/target.h"

namespace kigata {

struct VertexChange {
  Vec3d move, tilt;
};

/// One damped Gauss-Newton step: the changes to a cage of triangles and quads that best meet the pulls. Only
/// two of a tilt's coordinates change, so that the third stays zero and costs little in a file.
std::vector<VertexChange> fit_step(const Cage& cage, const CageTopology& topology,
                                   std::span<const Pull> pulls, double damping);

}  // namespace kigata
