#pragma once

#include "host/methods/cut/plan.h"
#include "host/modelling/lattice_fit/make_lattice.h"

namespace kigata {

/// A lattice for a piece of `whole`'s default tessellation, a little finer than `whole` was there. It has its
/// share of the lines, and a sharp one called "cut" round its caps.
MadeLattice lattice_for_piece(const CutMesh& piece, const Lattice& whole, Feedback& feedback);

/// Moves a piece's lattice as `move_piece` moves its mesh.
void move_lattice(Lattice& lattice, const RigidMove& move);

}  // namespace kigata
