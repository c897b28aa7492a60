// What the sheet filter says of a voxel: whether it lies on a bright sheet or in a dark one, and which way
// the layers round it face.
#pragma once

#include <cstdint>

#include "kernels/core/vec3.h"

namespace kigata {

/// The lines from a voxel to its 26 neighbours, one for each opposite pair.
inline constexpr int neighbour_lines = 13;

/// The step along line `line`, from 0 to 12. It leads to a voxel that is stored later.
KIGATA_HD constexpr Vec3<int> neighbour_step(int line) {
  return {(line + 14) % 3 - 1, (line + 14) / 3 % 3 - 1, (line + 14) / 9 - 1};
}

/// A symmetric 3 x 3 matrix.
struct SymmetricTensor {
  Vec3f diagonal;  ///< xx, yy and zz.
  Vec3f mixed;     ///< yz, zx and xy.

  KIGATA_HD float trace() const { return diagonal.x + diagonal.y + diagonal.z; }

  /// The quadratic form at the unit vector along `step`.
  KIGATA_HD float along(Vec3<int> step) const {
    const Vec3f d = step.as<float>();
    return (dot(diagonal, {d.x * d.x, d.y * d.y, d.z * d.z}) +
            2 * dot(mixed, {d.y * d.z, d.z * d.x, d.x * d.y})) /
           dot(d, d);
  }

  bool operator==(const SymmetricTensor&) const = default;
};

/// All in the unit of the voxels' values, with lengths in voxels.
struct SheetResponse {
  /// The structure tensor: the local mean of the gradient's outer product. It is large across layers and
  /// small along them.
  SymmetricTensor structure;

  /// The greatest second derivative plus the least: positive in a dark sheet and negative on a bright one.
  float curvature;

  /// How far the voxel rises above both sides, along the line where that is most; 0 if along none.
  float ridge;

  /// How far it lies below both sides, across the layers or along the line of the greatest second derivative;
  /// 0 if along neither.
  float valley;

  bool operator==(const SheetResponse&) const = default;
};

}  // namespace kigata
