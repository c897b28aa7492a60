// A motion's resistance is a Rayleigh quotient: the mean square of its part along the normals, over its own
// mean square. Sliding along the principal axes, turning about them and growing are orthogonal motions, so
// once each is scaled to move the points by 1, the least resistance is an ordinary eigenvalue.
#include "host/methods/align/stability.h"

#include <algorithm>
#include <cmath>

namespace kigata {
namespace {

Slip slip_by_normals(const OrientedPoints& surface, bool with_scale) {
  const auto [centre, axes, variances] = surface.principal_axes();
  const double total = dot(variances, {1, 1, 1});
  SmallMatrix matrix{};
  for (size_t i = 0; i < surface.size(); ++i) {
    const Vec3d arm = surface.points[i].as<double>() - centre;
    const Vec3d normal = surface.normals[i].as<double>();
    SmallVector row{};
    for (size_t k = 0; k < 3; ++k) {
      row[k] = dot(normal, axes[k]);
      const double gyration = std::sqrt(total - variances[static_cast<int>(k)]);
      row[3 + k] = gyration > 0 ? dot(cross(arm, normal), axes[k]) / gyration : 0;
    }
    row[6] = total > 0 ? dot(arm, normal) / std::sqrt(total) : 0;
    for (size_t j = 0; j < row.size(); ++j) {
      for (size_t k = 0; k <= j; ++k) matrix[j][k] += row[j] * row[k] / static_cast<double>(surface.size());
    }
  }
  const EigenPairs eigen = eigen_pairs(matrix, with_scale ? 7 : 6);
  const SmallVector& motion = eigen.vectors[0];
  const Vec3d slide = axes[0] * motion[0] + axes[1] * motion[1] + axes[2] * motion[2];
  const Vec3d turn = axes[0] * motion[3] + axes[1] * motion[4] + axes[2] * motion[5];
  const double resistance = std::sqrt(std::max(eigen.values[0], 0.0));
  if (std::abs(motion[6]) > std::max(length(slide), length(turn))) return {Slip::Kind::grows, {}, resistance};
  return length(slide) > length(turn) ? Slip{Slip::Kind::slides, normalized(slide), resistance}
                                      : Slip{Slip::Kind::turns, normalized(turn), resistance};
}

}  // namespace

Slip easiest_slip(const OrientedPoints& surface, bool with_scale) {
  // Errors in normals pass for resistance. The points' own have them where the surface is rough, and smoothed
  // ones at sharp edges and thin walls, so the lower of the two figures is the truer.
  constexpr double smoothing_in_spacings = 4;
  const Slip sharp = slip_by_normals(surface, with_scale);
  const OrientedPoints sparse = thinned(surface, smoothing_in_spacings * surface.spacing);
  constexpr size_t least_points = 50;
  if (sparse.size() < least_points) return sharp;
  const Slip smooth = slip_by_normals(sparse, with_scale);
  return smooth.resistance < sharp.resistance ? smooth : sharp;
}

}  // namespace kigata
