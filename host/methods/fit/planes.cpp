#include "host/methods/fit/planes.h"

#include <algorithm>
#include <tuple>

#include "host/methods/align/small_matrices.h"

namespace kigata {
namespace {

/// The tangent plane, among those of some points, that most others lie in.
Plane most_popular_plane(const Cloud& sample, double tolerance) {
  Plane best{{0, 0, 1}, 0};
  ptrdiff_t most = 0;
  for (const ScanPoint& seed : sample.thinned(100).points) {
    const Plane plane{seed.normal.as<double>(), dot(seed.normal.as<double>(), seed.at())};
    const ptrdiff_t count = std::ranges::count_if(
        sample.points, [&](const ScanPoint& point) { return lies_in(plane, tolerance, point); });
    if (count > most) std::tie(best, most) = std::pair(plane, count);
  }
  return best;
}

}  // namespace

bool lies_in(const Plane& plane, double tolerance, const ScanPoint& point) {
  constexpr double least_normal_cosine = 0.94;
  return std::abs(dot(plane.normal, point.at()) - plane.height) < tolerance &&
         std::abs(dot(plane.normal, point.normal.as<double>())) > least_normal_cosine;
}

Plane largest_plane(const Cloud& cloud, double tolerance) {
  Plane plane = most_popular_plane(cloud.thinned(2500), 2 * tolerance);
  for (const double slack : {3.0, 2.0, 1.0, 1.0}) {
    Scatter scatter;
    for (const ScanPoint& point : cloud.points) {
      if (lies_in(plane, slack * tolerance, point)) scatter.add(point.at());
    }
    if (scatter.count() < 10) break;
    const PrincipalAxes axes = scatter.principal_axes();
    plane = {axes.axes[0], dot(axes.axes[0], axes.centre)};
  }
  return plane;
}

}  // namespace kigata
