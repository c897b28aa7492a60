// The error quadric of Garland and Heckbert, "Surface Simplification Using Quadric Error Metrics".
#pragma once

#include <algorithm>

#include "kernels/core/vec3.h"

namespace kigata {

/// A weighted sum of squared distances to planes: `x.Ax + 2 b.x + c`. Floats are enough because `x` is
/// measured from a point close by, never from the world's origin.
struct Quadric {
  Vec3f diagonal{};  ///< The diagonal of the symmetric matrix A.
  Vec3f mixed{};     ///< A's yz, zx and xy.
  Vec3f b{};
  float c = 0;

  /// Where the planes leave a position free, as on a flat part, this damping of `inverse` holds it at the
  /// origin. It was chosen by trial.
  static constexpr float flat_damping = 1e-4F;

  /// Below this, the square of a triangle's normal is near the end of a float's range.
  static constexpr float least_area = 1e-18F;

  /// `weight` times the squared distance to a plane through the origin, in lengths of `normal`.
  static Quadric plane(Vec3f normal, float weight) {
    const Vec3f n = normal * weight;
    return {{n.x * normal.x, n.y * normal.y, n.z * normal.z},
            {n.y * normal.z, n.z * normal.x, n.x * normal.y}};
  }

  friend Quadric operator+(const Quadric& p, const Quadric& q) {
    return {p.diagonal + q.diagonal, p.mixed + q.mixed, p.b + q.b, p.c + q.c};
  }

  /// Returns the trace of A: the total weight of the planes, if their normals have unit length.
  float weight() const { return diagonal.x + diagonal.y + diagonal.z; }

  float at(Vec3f x) const { return std::max(c + dot(x, b * 2 + times(diagonal, mixed, x)), 0.0F); }

  /// A cost to add for collapsing an edge with this vector. Where the surface is flat, it lets short edges go
  /// first, which keeps the triangles even.
  float length_cost(Vec3f edge) const {
    constexpr float evenness = 1e-6F;
    return evenness * weight() * dot(edge, edge);
  }

  /// The same function, measured from `origin`.
  Quadric seen_from(Vec3f origin) const {
    const Vec3f slope = b + times(diagonal, mixed, origin);
    return {diagonal, mixed, slope, c + dot(origin, b + slope)};
  }

  /// A symmetric matrix, stored as A is.
  struct Inverse {
    Vec3f diagonal, mixed;

    Vec3f operator*(Vec3f v) const { return times(diagonal, mixed, v); }
  };

  /// Returns the inverse of A, after adding `damping` times its weight to its diagonal so that it exists also
  /// on flat parts. The quadric is then least at `-(inverse * b)`.
  Inverse inverse(float damping) const {
    const float scale = 1 / std::max(weight(), 1e-30F);
    const Vec3f d = diagonal * scale + Vec3f{damping, damping, damping};
    const Vec3f m = mixed * scale;
    const Vec3f minors{d.y * d.z - m.x * m.x, d.z * d.x - m.y * m.y, d.x * d.y - m.z * m.z};
    const Vec3f mixed_minors{m.y * m.z - d.x * m.x, m.z * m.x - d.y * m.y, m.x * m.y - d.z * m.z};
    const float factor = scale / (d.x * minors.x + m.z * mixed_minors.z + m.y * mixed_minors.y);
    return {minors * factor, mixed_minors * factor};
  }

 private:
  static Vec3f times(Vec3f d, Vec3f m, Vec3f v) {
    return {d.x * v.x + m.z * v.y + m.y * v.z, m.z * v.x + d.y * v.y + m.x * v.z,
            m.y * v.x + m.x * v.y + d.z * v.z};
  }
};

}  // namespace kigata
