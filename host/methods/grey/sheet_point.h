// A small piece of a wall of bone that is too thin to reach the threshold.
#pragma once

#include <cmath>

#include "host/methods/grey/grey_grid.h"

namespace kigata {

/// Lengths and directions are in voxels, since it is the sampling that hides the wall.
struct SheetPoint {
  VoxelIndex voxel;
  Vec3f normal;  ///< Of unit length.
  float offset;  ///< From the voxel's centre along the normal, to the middle of the wall.

  Vec3f middle() const { return voxel.as<float>() + normal * offset; }
};

/// Half the least thickness at which a wall with this unit normal has no holes, with some to spare. The
/// polygonizer joins voxels only across faces, so the wall must be as thick as the sum of the normal's two
/// largest components. Andres, Acharya and Sibata, "Discrete analytical hyperplanes".
inline float tight_half_thickness(Vec3f normal) {
  constexpr float spare = 0.1F;
  const Vec3f size = abs(normal);
  return (size.x + size.y + size.z + largest(-size)) / 2 + spare;
}

/// Muscle, mucosa and skin stay below this, in Hounsfield units.
inline constexpr float brightest_soft_tissue = 90;

/// A CT's grey values as Hounsfield units would have them. `bone` is the threshold, and above `water`.
struct CtScale {
  float air = -1000, water = 0, bone = 226;

  float value_of(float hounsfield) const { return water + hounsfield / 1000 * (water - air); }
};

}  // namespace kigata
