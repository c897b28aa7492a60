// Where a scene puts one use of a mesh: the transforms of GLB's nodes and of 3MF's items and components.
#pragma once

#include <array>

#include "kernels/core/vec3.h"

namespace kigata {

/// An affine map. The default changes nothing.
struct Placement {
  std::array<Vec3d, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  ///< What x, y and z become.
  Vec3d shift{};

  Vec3d turn(Vec3d v) const { return axes[0] * v.x + axes[1] * v.y + axes[2] * v.z; }
  Vec3d operator()(Vec3d point) const { return turn(point) + shift; }

  /// First `inner`, and then this.
  Placement operator*(const Placement& inner) const {
    return {{turn(inner.axes[0]), turn(inner.axes[1]), turn(inner.axes[2])}, (*this)(inner.shift)};
  }

  /// If so, triangles must be reversed to keep facing outwards.
  bool is_mirrored() const { return dot(cross(axes[0], axes[1]), axes[2]) < 0; }
};

}  // namespace kigata
