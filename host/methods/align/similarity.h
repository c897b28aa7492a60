// Similarity transformations: a rotation, one scale and a translation. A rigid motion has a scale of 1.
#pragma once

#include <array>
#include <span>

#include "host/methods/align/small_matrices.h"
#include "kernels/core/vec3.h"

namespace kigata {

/// Takes a point p to `scale * rotation * p + translation`.
struct Similarity {
  std::array<Vec3d, 3> rotation{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  ///< Its rows.
  double scale = 1;
  Vec3d translation{};

  /// The rotation about the origin whose axis is along `rotation_vector`, by its length in radians.
  static Similarity from_rotation_vector(Vec3d rotation_vector);

  Vec3d rotate(Vec3d direction) const {
    return {dot(rotation[0], direction), dot(rotation[1], direction), dot(rotation[2], direction)};
  }
  Vec3d operator()(Vec3d point) const { return rotate(point) * scale + translation; }

  Similarity inverse() const;

  /// The same rotation and scale, with the translation that takes `from` to `to`.
  Similarity taking(Vec3d from, Vec3d to) const { return {rotation, scale, to - rotate(from) * scale}; }

  /// The angle of the rotation, from 0 to 180.
  double degrees() const;
};

/// `first`, and then `second`.
Similarity operator*(const Similarity& second, const Similarity& first);

/// The transformation that takes each of `from` nearest to the same one of `to`, by least squares. There must
/// be equally many, and at least one. If they are on a line, the rotation about it is arbitrary.
Similarity fit_similarity(std::span<const Vec3d> from, std::span<const Vec3d> to, bool with_scale);

/// Whether there are three points that are not on one line, nor nearly so.
bool fix_a_pose(std::span<const Vec3d> points);

/// The root mean square of the distances between where two poses put some points.
double distance_between(const Similarity& first, const Similarity& second, const PrincipalAxes& points);

}  // namespace kigata
