// One step of the least-squares fit of a lattice's surface.
#pragma once

#include "host/modelling/lattice_fit/target.h"

namespace kigata {

/// What to add to a vertex's position, and to its tilt (see `Cage::tilts`).
struct VertexChange {
  Vec3d move, tilt;
};

/// One damped Gauss-Newton step: for each vertex, the change that best meets the constraints. The cage must
/// have only triangles and quads, and a tilt for every vertex. A larger `damping` gives a shorter step, and
/// no move exceeds a fifth of the vertex's mean edge length. Only two of a tilt's coordinates change, so that
/// the third stays zero and costs little in a file.
std::vector<VertexChange> fit_step(const Cage& cage, const CageTopology& topology,
                                   std::span<const FitConstraint> constraints, double damping);

}  // namespace kigata
