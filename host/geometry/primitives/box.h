// Ranges along one axis and along three.
#pragma once

#include <cmath>

#include "kernels/core/vec3.h"

namespace kigata {

/// The numbers from `low` to `high`, both included.
struct Interval {
  double low = 0, high = 0;

  bool contains(double value) const { return value >= low && value <= high; }
};

/// An axis-aligned box. The default one is empty, so that `with` can grow it from nothing.
struct Box {
  Vec3d low{INFINITY, INFINITY, INFINITY};
  Vec3d high{-INFINITY, -INFINITY, -INFINITY};

  Box with(Vec3d point) const { return {min(low, point), max(high, point)}; }
  Box with(const Box& other) const { return {min(low, other.low), max(high, other.high)}; }
  Vec3d centre() const { return (low + high) / 2; }
  double diagonal() const { return length(high - low); }
  bool contains(Vec3d point) const { return min(low, point) == low && max(high, point) == high; }
};

}  // namespace kigata
