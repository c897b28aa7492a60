// Directions at right angles to a given one.
#pragma once

#include <cmath>

#include "kernels/core/vec3.h"

namespace kigata {

/// The part of `vector` at right angles to the unit vector `normal`.
inline Vec3d flattened(Vec3d vector, Vec3d normal) { return vector - normal * dot(vector, normal); }

/// Some unit vector at right angles to `axis`.
inline Vec3d perpendicular(Vec3d axis) {
  return normalized(cross(axis, std::abs(axis.x) < 0.5 * length(axis) ? Vec3d{1, 0, 0} : Vec3d{0, 1, 0}));
}

}  // namespace kigata
