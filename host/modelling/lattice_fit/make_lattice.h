// Turns a dense mesh into a lattice whose surface lies close to it.
#pragma once

#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/geometry/distance/surface_distance.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// What lattice to make. `tolerance` sets its size if it is given, and otherwise `vertices` does.
struct LatticeGoal {
  size_t vertices = 0;
  std::optional<double> tolerance;  ///< The most that the two surfaces may be apart, in mm.
  bool wants_quads = false;
  bool follows_thesis = false;  ///< Collapse edges only: no evening of the triangles, and no refit.
};

struct MadeLattice {
  Lattice lattice;  ///< As its file will hold it, with its points rounded.
  Distances error;  ///< Between the mesh and the lattice's default tessellation, sampled both ways.
};

/// Makes a lattice that has the mesh's topology and feature lines. If holes, shells, lines or locks keep it
/// from the goal, it warns and returns the nearest that it reached.
MadeLattice make_lattice(const MarkedMesh& marked, const LatticeGoal& goal, Feedback& feedback);

}  // namespace kigata
