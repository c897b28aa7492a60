#pragma once

#include "host/methods/cut/cap.h"

namespace kigata {

struct Membrane {
  std::vector<Vec3f> inner;
  std::vector<uint32_t> corners;  ///< They count the rim's vertices, and then the inner ones.
};

/// A disc like a soap film within a rim that need not be flat. It runs the same way as the rim.
Membrane membrane_in(const Points& points, const Loop& rim);

}  // namespace kigata
