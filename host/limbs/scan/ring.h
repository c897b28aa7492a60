// Smooth outlines of a limb in horizontal planes, in millimetres.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "host/limbs/scan/cloud.h"

namespace kigata {

/// A horizontal position or direction.
using Ground = std::complex<double>;

template <class T>
Ground ground_of(Vec3<T> point) {
  return {point.x, point.y};
}

inline double dot(Ground a, Ground b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double length(Ground a) { return std::sqrt(dot(a, a)); }

/// Its radius is a short Fourier series in the direction from its centre.
struct Ring {
  Ground centre;
  double mean_radius = 0;
  std::array<Ground, 3> waves{};  ///< Of two, three and four periods.
  double coverage = 0;            ///< The share of its directions that had points.

  /// `way` has unit length.
  double radius(Ground way) const;

  /// Negative inside.
  double gap_to(Ground point) const {
    return length(point - centre) - radius((point - centre) / (length(point - centre) + 1e-9));
  }
};

/// Moves `guess` onto the points within `gate` of it that face along its radii. It keeps its shape where
/// there are none. Points nearer to `other` are that ring's.
Ring fit_ring(Ring guess, std::span<const ScanPoint> points, double gate, const Ring* other = nullptr);

/// A ring for every `step` from the height `first`.
struct Track {
  static constexpr double step = 10;

  double first = 0;
  std::vector<Ring> rings;

  double last() const { return first + step * static_cast<double>(rings.size() - 1); }

  /// Averaged over a few rings. Beyond the ends, theirs.
  Ring at(double height) const;
};

}  // namespace kigata
