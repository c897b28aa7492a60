#include "host/limbs/scan/flats.h"

#include <algorithm>
#include <set>

#include "host/base/values/blend.h"
#include "host/methods/fit/planes.h"

namespace kigata::limbs {
namespace {

constexpr int most_flats = 7;

/// A plane also touches a thigh, a calf or a sole, but only along a strip. Squares of this side, in
/// millimetres, count towards a flat's area if all eight round them are in it too.
constexpr double patch_side = 36;
/// Anything smaller may be the patient's back, or both soles.
constexpr double least_area = 40'000;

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
    const Plane plane = largest_plane(rest, tolerance);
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
