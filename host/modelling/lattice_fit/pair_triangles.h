#pragma once

#include "host/geometry/cage/cage.h"
#include "host/modelling/lattice/lattice.h"

namespace kigata {

enum class Pairing : uint8_t {
  rectangles,  ///< The thesis's: only near-rectangles, flattest first.
  most,        ///< Any clearly convex quad, squarest first, and pairs are traded to make more.
};

/// Joins triangles into quads, judged by where their vertices lie on the surface. `kept` holds both
/// directions of the edges that must stay, sorted.
Cage pair_triangles(const Cage& cage, std::span<const VertexPair> kept, Pairing pairing);

}  // namespace kigata
