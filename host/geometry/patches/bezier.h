// Cubic Bezier curves, given by their four control points. The parameter t runs from 0 to 1.
#pragma once

#include <array>

#include "kernels/core/vec3.h"

namespace kigata {

using Bezier = std::array<Vec3d, 4>;

/// Returns the four cubic Bernstein polynomials at t; `bernstein_slopes` returns their derivatives.
inline std::array<double, 4> bernstein(double t) {
  const double s = 1 - t;
  return {s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t};
}

inline std::array<double, 4> bernstein_slopes(double t) {
  const double s = 1 - t;
  return {-3 * s * s, 3 * s * (s - 2 * t), 3 * t * (2 * s - t), 3 * t * t};
}

inline Vec3d weighted(const Bezier& curve, const std::array<double, 4>& weights) {
  return curve[0] * weights[0] + curve[1] * weights[1] + curve[2] * weights[2] + curve[3] * weights[3];
}

inline Vec3d point_on(const Bezier& curve, double t) { return weighted(curve, bernstein(t)); }
/// Returns the derivative by t, which is not of unit length.
inline Vec3d tangent_of(const Bezier& curve, double t) { return weighted(curve, bernstein_slopes(t)); }

inline Bezier reversed(const Bezier& curve) { return {curve[3], curve[2], curve[1], curve[0]}; }

/// Returns the curve from t = 0 to 1/2, by de Casteljau's construction.
inline Bezier first_half(const Bezier& curve) {
  return {curve[0], (curve[0] + curve[1]) / 2, (curve[0] + curve[1] * 2 + curve[2]) / 4,
          point_on(curve, 0.5)};
}

}  // namespace kigata
