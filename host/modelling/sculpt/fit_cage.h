// Converts a lattice to a Catmull-Clark cage, so that it can be subdivided and sculpted.
#pragma once

#include <optional>

#include "host/geometry/distance/surface_distance.h"
#include "host/modelling/lattice/lattice.h"

namespace kigata {

struct FittedCage {
  Cage cage;
  int levels_added = 0;  ///< How often the lattice's faces were subdivided.
  Distances error;       ///< Between the cage's limit surface and the lattice's surface.
};

/// A cage whose limit surface approximates the lattice's. It has the lattice's faces and creases, subdivided
/// up to `levels` times until the largest error is within `tolerance` mm. The caller must check whether that
/// was reached.
FittedCage fit_cage(const Lattice& lattice, double tolerance, int levels);

}  // namespace kigata
