#pragma once

#include <vector>

#include "host/geometry/patches/gregory_patch.h"

namespace kigata {

/// A bicubic B-spline with even knots from 0 to 1, clamped at both ends.
struct SplinePatch {
  size_t spans = 1;           ///< Each way.
  std::vector<Vec3d> points;  ///< `spans + 3` rows along u, each of as many along v.
  double error = 0;           ///< The greatest distance found from the patch that it stands for.
};

/// Has the same boundary exactly, and as few spans as keep it within `tolerance`, but at most 32.
SplinePatch spline_for(const GregoryPatch& patch, double tolerance);

}  // namespace kigata
