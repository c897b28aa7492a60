#pragma once

#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/geometry/distance/surface_distance.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// One of `vertices` and `tolerance` sets the size.
struct LatticeGoal {
  size_t vertices = 0;
  std::optional<double> tolerance;  ///< The most that the two surfaces may be apart.
  bool wants_quads = false;
  bool follows_thesis = false;  ///< No evening out and no refit.
};

struct MadeLattice {
  Lattice lattice;  ///< As its file will hold it.
  Distances error;  ///< Of its default tessellation.
};

/// Warns if topology or locks keep it from the goal.
MadeLattice make_lattice(const MarkedMesh& marked, const LatticeGoal& goal, Feedback& feedback);

}  // namespace kigata
