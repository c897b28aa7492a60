// The first and second moments of a set of vectors, and the principal directions that follow from them.
#pragma once

#include <cmath>

#include "kernels/core/vec3.h"

namespace kigata::limbs {

/// A symmetric 3 x 3 matrix, by rows.
struct Symmetric {
  Vec3d x{}, y{}, z{};

  static Symmetric outer(Vec3d v, double weight = 1) {
    return {v * (v.x * weight), v * (v.y * weight), v * (v.z * weight)};
  }
  Symmetric operator+(const Symmetric& other) const { return {x + other.x, y + other.y, z + other.z}; }
  Vec3d operator*(Vec3d v) const { return {dot(x, v), dot(y, v), dot(z, v)}; }

  /// The inverse times the determinant. It has the same eigenvectors, in the opposite order of strength.
  Symmetric adjugate() const { return {cross(y, z), cross(z, x), cross(x, y)}; }

  /// The solution of `matrix * v = right`. The matrix must not be singular.
  Vec3d solve(Vec3d right) const { return adjugate() * right / dot(x, cross(y, z)); }

  /// The unit eigenvector of the largest eigenvalue, by power iteration from the strongest row.
  Vec3d strongest_direction() const {
    Vec3d direction = normalized(x.x > y.y && x.x > z.z ? x : (y.y > z.z ? y : z));
    for (int step = 0; step < 6; ++step) direction = normalized(*this * direction);
    return direction;
  }
  Vec3d weakest_direction() const { return adjugate().strongest_direction(); }
};

struct Moments {
  double count = 0;
  Vec3d sum{};
  Symmetric products;

  void add(Vec3d point) { *this = *this + Moments{1, point, Symmetric::outer(point)}; }
  Moments operator+(const Moments& other) const {
    return {count + other.count, sum + other.sum, products + other.products};
  }

  // These need at least one point.
  Vec3d mean() const { return sum / count; }
  Symmetric scatter() const { return products + Symmetric::outer(sum, -1 / count); }
  /// The standard deviation of the points along a unit vector.
  double spread_along(Vec3d direction) const {
    return std::sqrt(std::abs(dot(direction, scatter() * direction)) / count);
  }
};

}  // namespace kigata::limbs
