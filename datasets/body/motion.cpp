#include "datasets/body/motion.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kigata::datasets {
namespace {

constexpr double radians_in_degree = std::numbers::pi / 180;

/// Within this distance of a crease, the flesh that the bend hides is squeezed in.
constexpr double crease_width = 40;

}  // namespace

Motion Motion::turn(Vec3d axis, double degrees, Vec3d pivot) {
  const double sine = std::sin(degrees * radians_in_degree);
  const double cosine = std::cos(degrees * radians_in_degree);
  Motion motion;
  for (Vec3d& column : motion.columns)  // Rodrigues' formula.
    column = column * cosine + cross(axis, column) * sine + axis * (dot(axis, column) * (1 - cosine));
  motion.shift = pivot - motion.rotate(pivot);
  return motion;
}

Motion Motion::then(const Motion& next) const {
  return {{next.rotate(columns[0]), next.rotate(columns[1]), next.rotate(columns[2])}, next.apply(shift)};
}

Motion swing_limb(Vec3d joint, double flexion, double abduction) {
  return Motion::turn(y_axis, -abduction, joint).then(Motion::turn(x_axis, -flexion, joint));
}

Vec3d twisted(Vec3d point, double degrees) {
  if (degrees == 0) return point;
  const double sine = std::sin(degrees * radians_in_degree);
  const double cosine = std::cos(degrees * radians_in_degree);
  return {point.x * cosine - point.y * sine, point.x * sine + point.y * cosine, point.z};
}

Hinge::Hinge(Vec3d joint, double degrees)
    : joint_(joint),
      lower_part_(Motion::turn(x_axis, degrees, joint)),
      halfway_(Motion::turn(x_axis, degrees / 2, joint)) {}

Vec3d Hinge::straighten(Vec3d point) const {
  const double cosine = halfway_.columns[1].y;
  const double sine = halfway_.columns[1].z;
  if (sine == 0) return point;

  // The two parts mirror each other in the plane that halves the bend, so work as if on the upper one.
  const Vec3d halved = halfway_.undo(point) - joint_;
  const double from_plane = std::abs(halved.z);
  const double hidden = halved.y * sine;
  double across = halved.y * cosine - from_plane * sine;
  double along = hidden + from_plane * cosine;
  if (along < 0) {
    across = std::copysign(std::sqrt(across * across + along * along), across);
    along = 0;
  } else if (hidden > 0) {
    const double nearness = std::max(0.0, 1 - from_plane / crease_width);
    along -= hidden * nearness * nearness;
  }
  return joint_ + Vec3d{halved.x, across, std::copysign(along, halved.z)};
}

}  // namespace kigata::datasets
