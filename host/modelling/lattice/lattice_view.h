// A mesh that shows a lattice's structure, for previews.
#pragma once

#include "host/modelling/lattice/lattice.h"

namespace kigata {

/// The tessellated surface, with thin wires along the curves of the cage's edges and a thicker, coloured and
/// named part for each feature line. The wires are open, so it is only for pictures.
Mesh lattice_view(const Lattice& lattice);

}  // namespace kigata
