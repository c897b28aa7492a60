// The exact test of whether two triangles cross. Touching, and overlap within one plane, do not count.
#pragma once

#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {

/// Tells which side of the plane through two vectors a third points to: 0 where rounding could have changed
/// it. Shewchuk, "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates".
struct SideTest {
  Vec3d normal, error_bound;

  SideTest() = default;
  SideTest(Vec3d u, Vec3d v) : normal(cross(u, v)) {
    // Shewchuk's bound for this determinant, 7.8e-16 in double, rounded up.
    constexpr double relative_error = 1e-15;
    const Vec3d a = abs(u);
    const Vec3d b = abs(v);
    error_bound = Vec3d{a.y * b.z + a.z * b.y, a.z * b.x + a.x * b.z, a.x * b.y + a.y * b.x} * relative_error;
  }

  int operator()(Vec3d w) const {
    const double determinant = dot(normal, w);
    const double limit = dot(error_bound, abs(w));
    return static_cast<int>(determinant > limit) - static_cast<int>(determinant < -limit);
  }
};

/// A triangle with its plane, for testing against many others.
struct PlanarTriangle {
  Triangle<double> corners;
  SideTest side;

  PlanarTriangle() = default;
  explicit PlanarTriangle(const Triangle<double>& triangle)
      : corners(triangle), side(triangle[1] - triangle[0], triangle[2] - triangle[0]) {}

  /// Which side of the plane a point is on. The triangle's own corners are on neither.
  int side_of(Vec3d point) const { return side(point - corners[0]); }
};

/// Whether `a` has corners on both sides of the plane of `b`, as it must if they cross. It has no branches.
inline bool straddles(const PlanarTriangle& a, const PlanarTriangle& b) {
  // A bit for each of the three signs.
  const auto bit = [&](size_t corner) { return 1 << (b.side_of(a.corners[corner]) + 1); };
  constexpr int below_and_above = 0b101;
  return ((bit(0) | bit(1) | bit(2)) & below_and_above) == below_and_above;
}

bool pass_through(const PlanarTriangle& a, const PlanarTriangle& b);

}  // namespace kigata
