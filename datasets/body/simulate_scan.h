#pragma once

#include "datasets/body/figure.h"

namespace kigata::datasets {

struct Scanner {
  size_t points = 33'000;
  double noise = 0.6;
  double top = 2000;
  bool sees_floor = true;
  unsigned seed = 1;
};

/// Simulated points without normals, from six cameras that look down on a closed mesh in the body's frame.
/// They miss its soles and crotch, and add some strays.
Mesh simulate_scan(const Mesh& body, const Scanner& scanner);

}  // namespace kigata::datasets
