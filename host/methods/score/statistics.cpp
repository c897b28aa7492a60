#include "host/methods/score/statistics.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace kigata {
namespace {

/// The probability that Student's t is within ±sqrt(freedom) tan(angle). For whole degrees of freedom it is a
/// finite series in the angle's cosine.
double central_probability(double angle, size_t freedom) {
  const double cosine = std::cos(angle);
  const bool is_odd = freedom % 2 == 1;
  double sum = 0;
  double term = is_odd ? cosine : 1;
  for (size_t power = freedom % 2; power + 2 <= freedom; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  return is_odd ? (angle + std::sin(angle) * sum) * 2 / std::numbers::pi : std::sin(angle) * sum;
}

double critical_t(double confidence, size_t freedom) {
  Interval angles{0, std::numbers::pi / 2};
  constexpr int halvings = 50;
  for (int i = 0; i < halvings; ++i) {
    const double middle = (angles.low + angles.high) / 2;
    (central_probability(middle, freedom) < confidence ? angles.low : angles.high) = middle;
  }
  return std::sqrt(static_cast<double>(freedom)) * std::tan(angles.low);
}

}  // namespace

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double quantile_of_sorted(std::span<const double> sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<size_t>(place);
  return std::lerp(sorted[below], sorted[std::min(below + 1, sorted.size() - 1)], place - std::floor(place));
}

std::optional<Interval> confidence_interval(std::span<const double> values) {
  if (values.size() < 2) return std::nullopt;
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const size_t freedom = values.size() - 1;
  const double half =
      critical_t(0.95, freedom) * std::sqrt(squares / static_cast<double>(freedom * values.size()));
  return Interval{mean - half, mean + half};
}

}  // namespace kigata
