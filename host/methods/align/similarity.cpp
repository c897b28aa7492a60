// The least-squares fit is that of Horn, "Closed-form solution of absolute orientation using unit
// quaternions". A quaternion cannot describe a reflection, so flat sets of points need no special case.
#include "host/methods/align/similarity.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace kigata {
namespace {

/// The rotation of the unit quaternion w + v.
Similarity from_quaternion(double w, Vec3d v) {
  const double diagonal = w * w - dot(v, v);
  return {{Vec3d{diagonal, -2 * w * v.z, 2 * w * v.y} + v * (2 * v.x),
           Vec3d{2 * w * v.z, diagonal, -2 * w * v.x} + v * (2 * v.y),
           Vec3d{-2 * w * v.y, 2 * w * v.x, diagonal} + v * (2 * v.z)}};
}

Vec3d centroid_of(std::span<const Vec3d> points) {
  return std::accumulate(points.begin(), points.end(), Vec3d{}) / static_cast<double>(points.size());
}

}  // namespace

Similarity Similarity::from_rotation_vector(Vec3d rotation_vector) {
  const double half_angle = length(rotation_vector) / 2;
  return from_quaternion(std::cos(half_angle), normalized(rotation_vector) * std::sin(half_angle));
}

Similarity Similarity::inverse() const {
  const auto& [a, b, c] = rotation;
  return Similarity{{{{a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}}}, 1 / scale}.taking(translation, {});
}

double Similarity::degrees() const {
  const auto& [a, b, c] = rotation;
  const double twice_sine = length(Vec3d{c.y - b.z, a.z - c.x, b.x - a.y});
  return std::atan2(twice_sine, a.x + b.y + c.z - 1) * 180 / std::numbers::pi;
}

Similarity operator*(const Similarity& second, const Similarity& first) {
  Similarity both{.scale = second.scale * first.scale, .translation = second(first.translation)};
  std::ranges::transform(second.rotation, both.rotation.begin(), [&](Vec3d row) {
    return first.rotation[0] * row.x + first.rotation[1] * row.y + first.rotation[2] * row.z;
  });
  return both;
}

Similarity fit_similarity(std::span<const Vec3d> from, std::span<const Vec3d> to, bool with_scale) {
  const Vec3d from_centre = centroid_of(from);
  const Vec3d to_centre = centroid_of(to);
  Vec3d x{}, y{}, z{};  // The rows of the cross-covariance.
  double from_spread = 0, to_spread = 0;
  for (size_t i = 0; i < from.size(); ++i) {
    const Vec3d a = from[i] - from_centre;
    const Vec3d b = to[i] - to_centre;
    x += b * a.x;
    y += b * a.y;
    z += b * a.z;
    from_spread += dot(a, a);
    to_spread += dot(b, b);
  }
  const SmallMatrix horn{{{x.x + y.y + z.z},
                          {y.z - z.y, x.x - y.y - z.z},
                          {z.x - x.z, x.y + y.x, y.y - x.x - z.z},
                          {x.y - y.x, z.x + x.z, y.z + z.y, z.z - x.x - y.y}}};
  const SmallVector best = eigen_pairs(horn, 4).vectors[3];
  Similarity fit = from_quaternion(best[0], {best[1], best[2], best[3]});
  // Horn's symmetric scale: swapping the two sets gives exactly the inverse.
  if (with_scale && from_spread > 0 && to_spread > 0) fit.scale = std::sqrt(to_spread / from_spread);
  return fit.taking(from_centre, to_centre);
}

bool fix_a_pose(std::span<const Vec3d> points) {
  // Of width to length. On a narrower set, a picking error of 1% of the length turns the pose by 30 degrees.
  constexpr double least_aspect = 0.02;
  if (points.size() < 3) return false;
  Scatter scatter;
  for (const Vec3d point : points) scatter.add(point - points[0]);
  const Vec3d variances = scatter.principal_axes().variances;
  return variances.y > least_aspect * least_aspect * variances.z;
}

double distance_between(const Similarity& first, const Similarity& second, const PrincipalAxes& points) {
  const Vec3d shift = first(points.centre) - second(points.centre);
  double square = dot(shift, shift);
  for (size_t i = 0; i < 3; ++i) {
    const Vec3d turn =
        first.rotate(points.axes[i]) * first.scale - second.rotate(points.axes[i]) * second.scale;
    square += points.variances[static_cast<int>(i)] * dot(turn, turn);
  }
  return std::sqrt(square);
}

}  // namespace kigata
