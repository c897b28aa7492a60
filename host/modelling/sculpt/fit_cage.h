#pragma once

#include <optional>

#include "host/geometry/distance/surface_distance.h"
#include "host/modelling/lattice/lattice.h"

namespace kigata {

struct FittedCage {
  Cage cage;
  int levels_added = 0;
  Distances error;  ///< From the lattice's surface.
};

/// A Catmull-Clark cage whose limit surface is the lattice's. It has the lattice's faces and creases,
/// subdivided up to `levels` times until the largest error is within `tolerance`.
FittedCage fit_cage(const Lattice& lattice, double tolerance, int levels);

}  // namespace kigata
