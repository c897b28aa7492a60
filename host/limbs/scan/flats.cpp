#include "host/limbs/scan/flats.h"

#include <algorithm>
#include <set>

#include "host/limbs/scan/blend.h"
#include "host/limbs/scan/moments.h"

namespace kigata::limbs {
namespace {

constexpr int most_flats = 7;

/// A plane also touches a thigh, a calf or a sole, but only along a strip. Squares of this side, in
/// millimetres, count towards a flat's area if all eight round them are in it too.
constexpr double patch_side = 36;
/// Anything smaller may be the patient's back, or both soles.
constexpr double least_area = 40'000;

/// 20 degrees.
constexpr double least_normal_cosine = 0.94;

bool lies_in(const Plane& plane, double tolerance, const ScanPoint& point) {
  return std::abs(dot(plane.normal, point.at()) - plane.height) < tolerance &&
         std::abs(dot(plane.normal, point.normal.as<double>())) > least_normal_cosine;
}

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

/// Least squares on the points near `plane`, ever nearer.
Plane refined(Plane plane, const Cloud& sample, double tolerance) {
  for (const double slack : {3.0, 2.0, 1.0, 1.0}) {
    Moments moments;
    for (const ScanPoint& point : sample.points) {
      if (lies_in(plane, slack * tolerance, point)) moments.add(point.at());
    }
    if (moments.count < 10) break;
    plane.normal = moments.scatter().weakest_direction();
    plane.height = dot(plane.normal, moments.mean());
  }
  return plane;
}

Flat flat_in(const Plane& plane, const Cloud& cloud, double tolerance) {
  const Frame frame = Frame::along(plane.normal * plane.height, plane.normal, {});
  std::set<std::pair<int, int>> patches;
  for (const ScanPoint& point : cloud.points) {
    if (!lies_in(plane, tolerance, point)) continue;
    const Vec3d local = frame.local(point.at()) / patch_side;
    patches.emplace(static_cast<int>(std::floor(local.x)), static_cast<int>(std::floor(local.y)));
  }
  Flat flat{plane, {}};
  for (const auto& [x, y] : patches) {
    int round = 0;
    for (int i = 0; i < 9; ++i) round += patches.contains({x + i % 3 - 1, y + i / 3 - 1}) ? 1 : 0;
    if (round < 9) continue;
    flat.area += squared(patch_side);
    flat.places.push_back(frame.placed(PlanePoint(x + 0.5, y + 0.5) * patch_side));
  }
  return flat;
}

}  // namespace

std::vector<Flat> take_out_flats(Cloud& coarse) {
  const double tolerance = 2 + coarse.noise;
  Cloud rest = coarse.thinned(12'000);
  std::vector<Flat> flats;
  for (int attempt = 0, failures = 0; attempt < most_flats && failures < 2 && !rest.points.empty();
       ++attempt) {
    const Plane plane = refined(most_popular_plane(rest.thinned(2500), 2 * tolerance), rest, tolerance);
    std::erase_if(rest.points,
                  [&](const ScanPoint& point) { return lies_in(plane, 1.5 * tolerance, point); });
    Flat flat = flat_in(plane, coarse, tolerance);
    if (flat.area < least_area) {
      ++failures;
      continue;
    }
    // Only where the flat is: its plane may touch the patient elsewhere.
    Box extent;
    for (const Vec3d place : flat.places) extent = extent.with(place);
    const Vec3d rim = Vec3d{3, 3, 3} * patch_side;
    extent = {extent.low - rim, extent.high + rim};
    std::erase_if(coarse.points, [&](const ScanPoint& point) {
      return std::abs(flat.height_of(point.at())) < 1.5 * tolerance && extent.contains(point.at());
    });
    flats.push_back(std::move(flat));
  }
  return flats;
}

}  // namespace kigata::limbs
