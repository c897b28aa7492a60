#pragma once

#include "host/modelling/lattice/lattice.h"

namespace kigata {

/// For a picture: the surface, with wires along its curves and a coloured part for each feature line.
Mesh lattice_view(const Lattice& lattice);

}  // namespace kigata
