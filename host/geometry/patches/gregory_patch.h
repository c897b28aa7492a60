// Gregory patches: four-sided patches whose cross-boundary derivatives can be chosen for each side by itself,
// so that any network of cubic curves can be filled with tangent-plane (G1) continuity. Chiyokura and Kimura,
// "Design of Solids with Free-Form Surfaces".
#pragma once

#include "host/geometry/patches/bezier.h"

namespace kigata {

/// A boundary curve, and with it the tangent planes along it. Two patches that have the same meet smoothly.
struct PatchSide {
  Bezier curve;
  std::array<Vec3d, 3> across;  ///< A quadratic field of tangents that point to the left, into the patch.

  /// Makes the side whose tangent planes have the given normals at its ends. `across` is at right angles to
  /// the curve there.
  static PatchSide between(const Bezier& curve, Vec3d first_normal, Vec3d last_normal);

  /// Returns the same side as the patch beyond it sees it.
  PatchSide opposite() const { return {reversed(curve), {-across[2], -across[1], -across[0]}}; }

  PatchSide first_half() const;
  PatchSide second_half() const { return opposite().first_half().opposite(); }
};

/// A point of a patch, with the partial derivatives there.
struct SurfacePoint {
  Vec3d point, along_u, along_v;

  Vec3d normal() const { return normalized(cross(along_u, along_v)); }
};

/// A bicubic Bezier patch in which each of the four inner control points is a rational blend of two. u and v
/// run from 0 to 1. Side 0 is v = 0, and the rest follow anticlockwise.
class GregoryPatch {
 public:
  GregoryPatch() = default;

  /// The plain Bezier patch that has `net[i][j]` at u = i / 3 and v = j / 3.
  explicit GregoryPatch(const std::array<Bezier, 4>& net);

  /// Fills four sides by the basis-patch method. Each must start where the one before ends, and sides that
  /// meet must have one tangent plane at their corner.
  explicit GregoryPatch(const std::array<PatchSide, 4>& sides);

  Bezier side(size_t index) const;
  Vec3d point(double u, double v) const;

  /// The derivatives are exact, also at the corners.
  SurfacePoint evaluate(double u, double v) const;

 private:
  std::array<Bezier, 4> net_at(double u, double v) const;

  std::array<Bezier, 4> net_{};                   ///< Its inner points are those that sides 0 and 2 ask for.
  std::array<std::array<Vec3d, 2>, 2> twists_{};  ///< From them to those that sides 1 and 3 ask for.
};

/// Returns (u, v) for the point that is `along` a side from its start and `inwards` from it, in a square
/// whose sides are `size` long.
template <class T>
constexpr std::array<T, 2> beside_side(size_t side, T along, T inwards, T size) {
  const std::array<T, 4> turning{along, inwards, size - along, size - inwards};
  return {turning[(4 - side) % 4], turning[(5 - side) % 4]};
}

}  // namespace kigata
