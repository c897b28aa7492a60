// Joins pairs of a cage's triangles into quads, which need one patch where two triangles need six.
#pragma once

#include "host/geometry/cage/cage.h"
#include "host/modelling/lattice/lattice.h"

namespace kigata {

/// Which pairs to join.
enum class Pairing : uint8_t {
  rectangles,  ///< The thesis's rule: only near-rectangles, flattest first.
  most,        ///< Any clearly convex quad, squarest first; pairs are then exchanged to make more.
};

/// Returns the cage with pairs joined, judged by where their vertices lie on the rounded surface. It must
/// have only triangles. `kept` holds both directions of the edges that must stay, sorted. Vertices keep their
/// numbers and places.
Cage pair_triangles(const Cage& cage, std::span<const VertexPair> kept, Pairing pairing);

}  // namespace kigata
