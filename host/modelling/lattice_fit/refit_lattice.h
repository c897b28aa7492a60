#pragma once

#include "host/base/feedback/feedback.h"
#include "host/modelling/lattice_fit/target.h"

namespace kigata {

/// Moves and tilts all the vertices of a lattice of triangles and quads, so that its surface comes near the
/// target.
void refit_lattice(Lattice& lattice, const FitTarget& target, int rounds, const Feedback& feedback);

}  // namespace kigata
