// Fits a lattice's surface to a mesh, without changing its faces.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/modelling/lattice_fit/target.h"

namespace kigata {

/// Moves and tilts all the vertices in `rounds` steps, so that the surface comes near the target. The lattice
/// must have only triangles and quads, be relative to the target mesh's origin, and have the target's feature
/// lines in their order.
void refit_lattice(Lattice& lattice, const FitTarget& target, int rounds, const Feedback& feedback);

}  // namespace kigata
