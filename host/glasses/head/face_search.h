#pragma once

#include <optional>

#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// The head frame is in millimetres from between the eyes: x to their left, y back, z up.
struct HeadPose {
  Vec3d origin{};  ///< In the coordinates of the mesh's points.
  Vec3d left{1, 0, 0}, up{0, 0, 1};
  double unit = 1;  ///< A millimetre, in those coordinates.

  Vec3d back() const { return cross(up, left); }
  Vec3d to_mesh(Vec3d point) const {
    return origin + (left * point.x + back() * point.y + up * point.z) * unit;
  }
  Vec3d to_head(Vec3d point) const {
    return Vec3d{dot(point - origin, left), dot(point - origin, back()), dot(point - origin, up)} / unit;
  }
};

/// Where a usual adult face fits the mesh best, at any place, turn and size; nothing if it fits nowhere. The
/// pose is true to the face's symmetry, but its origin and unit are only near.
std::optional<HeadPose> find_face(const Mesh& mesh, const TriangleIndex& index);

}  // namespace kigata
