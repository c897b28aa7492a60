// How the parts of a figure move: rigidly about a ball joint, or by bending at a hinge.
#pragma once

#include <array>
#include <cstddef>

#include "kernels/core/vec3.h"

namespace kigata::datasets {

inline constexpr Vec3d x_axis{1, 0, 0};
inline constexpr Vec3d y_axis{0, 1, 0};

/// A rotation and then a shift.
struct Motion {
  std::array<Vec3d, 3> columns{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vec3d shift{};

  /// Anticlockwise about the unit vector `axis` through `pivot`.
  static Motion turn(Vec3d axis, double degrees, Vec3d pivot = {});

  Vec3d rotate(Vec3d way) const { return columns[0] * way.x + columns[1] * way.y + columns[2] * way.z; }
  Vec3d apply(Vec3d point) const { return rotate(point) + shift; }
  Vec3d undo(Vec3d point) const {
    const Vec3d offset = point - shift;
    return {dot(columns[0], offset), dot(columns[1], offset), dot(columns[2], offset)};
  }

  /// This motion and then `next`.
  Motion then(const Motion& next) const;
};

/// Swings a hanging left limb about its top joint: outwards by `abduction`, then forwards by `flexion`.
Motion swing_limb(Vec3d joint, double flexion, double abduction);

/// Anticlockwise about the z axis.
Vec3d twisted(Vec3d point, double degrees);

/// Takes the left side's coordinates to those of `side`, which is 0 for the left and 1 for the right, or
/// back.
inline Vec3d mirrored(Vec3d point, size_t side) { return {side == 0 ? point.x : -point.x, point.y, point.z}; }

/// A knee or an elbow in an upright limb. What is below it turns about the x direction.
class Hinge {
 public:
  Hinge() = default;

  /// Positive degrees swing the lower part towards +y.
  Hinge(Vec3d joint, double degrees);

  const Motion& lower_part() const { return lower_part_; }

  /// Half of that turn, which is how a kneecap moves.
  const Motion& halfway() const { return halfway_; }

  /// Where a point of the bent limb was when the limb was straight. The map is continuous: the outside of the
  /// bend is the joint's own section swept round, and on the inside the two parts meet in a crease.
  Vec3d straighten(Vec3d point) const;

 private:
  Vec3d joint_{};
  Motion lower_part_, halfway_;
};

}  // namespace kigata::datasets
