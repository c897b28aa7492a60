// Interpolation and robust statistics on single numbers.
#pragma once

#include <algorithm>
#include <cstddef>

namespace kigata {

/// Rises smoothly from 0 at `low` to 1 at `high`.
inline double smooth_step(double value, double low, double high) {
  const double t = std::clamp((value - low) / (high - low), 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

/// Linear interpolation: `a` at a share of 0, and `b` at 1.
template <class T>
T mix(const T& a, const T& b, double share) {
  return a + (b - a) * share;
}

inline double squared(double value) { return value * value; }

/// Tukey's biweight, which falls from 1 for no residual to 0 at `gate`.
inline double robust_weight(double residual, double gate) {
  return squared(std::max(0.0, 1 - squared(residual / gate)));
}

/// The value that `share` of the others lie below. `values` must not be empty.
template <class Range>
double quantile(Range values, double share) {
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

}  // namespace kigata
