#include "host/modelling/lattice/tangent_fan.h"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <vector>

#include "host/geometry/primitives/directions.h"

namespace kigata {
namespace {

constexpr double half_turn = std::numbers::pi;

/// The anticlockwise angle about `normal`, in radians, in the range from `least` to a full turn more.
double angle_from(Vec3d first, Vec3d second, Vec3d normal, double least) {
  const double angle = std::atan2(dot(cross(first, second), normal), dot(first, second));
  return angle < least ? angle + 2 * half_turn : angle;
}

/// Scales the angles, each within its limits, so that they add up to `total`. The sum rises with the scale,
/// so that is found by bisection. Returns false if they needed no change.
bool limit_angles(std::vector<double>& angles, double total) {
  const double even = total / static_cast<double>(angles.size());
  const double least = even / 6;
  const double most = std::max(0.95 * half_turn, even);
  const auto limited = [&](double angle, double scale) {
    return std::clamp(std::max(angle, least) * scale, least, most);
  };
  if (std::ranges::all_of(angles, [&](double angle) { return limited(angle, 1) == angle; }) &&
      std::abs(std::accumulate(angles.begin(), angles.end(), 0.0) - total) < 1e-9)
    return false;

  double scale = 0;
  for (int halvings = 0; halvings < 60; ++halvings) {
    const double tried = scale + std::ldexp(4, -halvings);
    double sum = 0;
    for (const double angle : angles) sum += limited(angle, tried);
    if (sum <= total) scale = tried;
  }
  for (double& angle : angles) angle = limited(angle, scale);
  return true;
}

}  // namespace

void arrange_fan(std::span<Vec3d> tangents, Vec3d normal, bool is_closed) {
  for (Vec3d& tangent : tangents) {
    const Vec3d flat = flattened(tangent, normal);
    tangent = length(flat) > 1e-6 * length(tangent) ? normalized(flat) : perpendicular(normal);
  }
  std::vector<double> angles(tangents.size() - 1);
  for (size_t i = 0; i < angles.size(); ++i)
    angles[i] = angle_from(tangents[i], tangents[i + 1], normal, -half_turn / 2);
  const double total = is_closed ? 2 * half_turn : angle_from(tangents.front(), tangents.back(), normal, 0);
  if (!limit_angles(angles, total)) return;

  // A closed fan may start anywhere, so it takes the mean of what its tangents ask for.
  angles.insert(angles.begin(), 0);
  std::partial_sum(angles.begin(), angles.end(), angles.begin());
  const auto rotated = [&](Vec3d vector, double angle) {
    return vector * std::cos(angle) + cross(normal, vector) * std::sin(angle);
  };
  Vec3d start = tangents[0];
  for (size_t i = 1; is_closed && i + 1 < tangents.size(); ++i) start += rotated(tangents[i], -angles[i]);
  start = length(start) > 1e-3 ? normalized(start) : tangents[0];
  for (size_t i = 0; i + 1 < tangents.size(); ++i) tangents[i] = rotated(start, angles[i]);
  if (is_closed) tangents.back() = tangents.front();
}

}  // namespace kigata
