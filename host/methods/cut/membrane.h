// A curved cap for an opening whose rim is not flat.
#pragma once

#include "host/methods/cut/cap.h"

namespace kigata {

struct Membrane {
  std::vector<Vec3f> inner;       ///< The new vertices.
  std::vector<uint32_t> corners;  ///< Vertex i is `rim[i]`, and after the rim's come those of `inner`.
};

/// Spans a rim with a disc like a soap film. Its border runs the same way as the rim, whose vertices are
/// indices into `points`.
Membrane membrane_in(const Points& points, const Loop& rim);

}  // namespace kigata
