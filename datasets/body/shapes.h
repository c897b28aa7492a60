// The implicit shapes that figures are made of. Each `to_` function is about the signed distance in
// millimetres from a point to the shape, negative inside.
#pragma once

#include <span>

#include "kernels/core/vec3.h"

namespace kigata::datasets {

/// The union of two solids, with a fillet where their distances differ by less than `width`.
double melt(double a, double b, double width);

/// What two solids share, with its edge rounded in the same way.
inline double trim(double a, double b, double width) { return -melt(-a, -b, width); }

/// Falls smoothly from 1 at `centre` to 0 at `reach` to either side.
double bell(double value, double centre, double reach);

/// A horizontal ellipse whose centre is at (0, back, z).
struct Slice {
  double z, back, half_width, half_depth;

  /// Its radii multiplied by `factor`, and then lengthened by `layer`.
  Slice grown(double factor, double layer) const {
    return {z, back, half_width * factor + layer, half_depth * factor + layer};
  }
};

/// The section of a loft through `slices`, which rise. It is cubic between them and constant beyond them.
Slice slice_at(std::span<const Slice> slices, double z);

/// To the endless upright cylinder through `slice`.
double to_ellipse(Vec3d point, const Slice& slice);

/// To the same cylinder with an end that is rounded off over a length of `rise`. The point is `overshoot`
/// past where the rounding starts; before that, this is negative.
double to_dome(Vec3d point, const Slice& slice, double overshoot, double rise);

struct Egg {
  Vec3d centre, radii;
};

/// A lobe round a limb that stands out by `height` at the slice, and more towards `lean`, whose length is
/// below 1.
Egg lobe_on(const Slice& slice, double height, Vec3d lean, double half_length);

/// To an ellipsoid whose axes are the coordinate axes.
double to_egg(Vec3d point, Vec3d centre, Vec3d radii);

/// To a cylinder from `a` to `b` with round ends.
double to_rod(Vec3d point, Vec3d a, Vec3d b, double radius);

}  // namespace kigata::datasets
