// Approximation of a Gregory patch by a B-spline surface, because CAD formats have no Gregory patches.
#pragma once

#include <vector>

#include "host/geometry/patches/gregory_patch.h"

namespace kigata {

/// A bicubic B-spline with uniform knots from 0 to 1, clamped at both ends.
struct SplinePatch {
  size_t spans = 1;           ///< The number of knot intervals, along both u and v.
  std::vector<Vec3d> points;  ///< `spans + 3` rows along u, each of as many along v.
  double error = 0;           ///< The greatest distance found from the patch that it stands for.
};

/// Returns a spline with exactly the patch's boundary. It takes more spans until it is within `tolerance`
/// millimetres, but at most 32, so the caller must read `error` to know that it is.
SplinePatch spline_for(const GregoryPatch& patch, double tolerance);

}  // namespace kigata
