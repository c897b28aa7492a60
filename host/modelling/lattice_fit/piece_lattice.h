// Makes lattices of the pieces that a cut leaves of a lattice.
#pragma once

#include "host/methods/cut/plan.h"
#include "host/modelling/lattice_fit/make_lattice.h"

namespace kigata {

/// Fits a lattice to `piece`, which must have been cut from the default tessellation of `whole`. It is a
/// little finer than `whole` was there. It has the parts of `whole`'s lines that lie on the piece, and a
/// sharp line round its caps, called "cut", or "cut 2" and so on if that name is taken.
MadeLattice lattice_for_piece(const CutMesh& piece, const Lattice& whole, Feedback& feedback);

/// Moves a piece's lattice as `move_piece` moves its mesh.
void move_lattice(Lattice& lattice, const RigidMove& move);

}  // namespace kigata
