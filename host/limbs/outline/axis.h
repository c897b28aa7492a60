// The line through a limb's joints, which its tapes lie square to.
#pragma once

#include "host/limbs/outline/tubes.h"

namespace kigata::limbs {

/// Two straight segments that meet at the knee or the elbow. A place on it is named by its distance along it,
/// in millimetres, which grows towards the trunk.
struct Axis {
  /// The planes of sections turn from one segment's to the other's over this length, centred on the joint.
  static constexpr double corner_length = 120;

  Vec3d joint{};
  double joint_along = 0;
  Vec3d lower{0, 0, 1}, upper{0, 0, 1};  ///< The segments' unit directions.
  Vec3d back{0, 1, 0};                   ///< Where the back of the lower segment faces.

  Vec3d place(double along) const {
    return joint + (along < joint_along ? lower : upper) * (along - joint_along);
  }

  /// The plane of the section there. Its y stays on the back of the limb all the way round the corner.
  Frame plane(double along) const;

  /// Where the section that passes through a point is. Inside a sharp bend, it is one of several.
  double along_of(Vec3d point) const;

  /// The place at a z coordinate. Both segments must rise.
  double along_at_height(double height) const {
    return joint_along + (height - joint.z) / (height < joint.z ? lower.z : upper.z);
  }

  double bend_degrees() const { return degrees_between(lower, upper); }
};

/// The outlines square to the axis over a range of it. `stations` say where the limb is to be found.
Outlines outlines_along(const Axis& axis, Interval range, std::span<const Station> stations,
                        const CloudIndex& scan);

}  // namespace kigata::limbs
