#include "host/limbs/scan/flats.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/limbs/scan/blend.h"

namespace kigata {
namespace {

double height_over(const Plane& plane, const ScanPoint& point) {
  return dot(plane.normal, point.position.as<double>()) - plane.height;
}

bool lies_in(const Plane& plane, double tolerance, const ScanPoint& point) {
  return std::abs(height_over(plane, point)) < tolerance &&
         std::abs(dot(plane.normal, point.normal.as<double>())) > 0.96;
}

/// Least squares on the heights over `plane`, which is already near.
Plane refined(const Plane& plane, std::span<const ScanPoint> points) {
  const Vec3d u =
      normalized(cross(plane.normal, std::abs(plane.normal.x) < 0.9 ? Vec3d{1, 0, 0} : Vec3d{0, 1, 0}));
  const Vec3d v = cross(plane.normal, u);
  Vec3d mean{};
  for (const ScanPoint& point : points)
    mean += point.position.as<double>() / static_cast<double>(points.size());
  Vec3d with_u{};
  Vec3d with_v{};
  for (const ScanPoint& point : points) {
    const Vec3d offset = point.position.as<double>() - mean;
    const Vec3d local{dot(offset, u), dot(offset, v), dot(offset, plane.normal)};
    with_u += local * local.x;
    with_v += local * local.y;
  }
  const Vec3d tilt = cross(with_u, with_v);
  const Vec3d normal =
      tilt.z > 0 ? normalized(u * tilt.x + v * tilt.y + plane.normal * tilt.z) : plane.normal;
  return {normal, dot(normal, mean)};
}

/// The tangent plane, among those of some points, that most others lie in.
Plane most_popular_plane(const Cloud& sample, double size) {
  Plane best{{0, 0, 1}, 0};
  ptrdiff_t most = 0;
  for (const ScanPoint& seed : sample.thinned(120).points) {
    const Plane plane{seed.normal.as<double>(), dot(seed.normal.as<double>(), seed.position.as<double>())};
    const ptrdiff_t count = std::ranges::count_if(
        sample.points, [&](const ScanPoint& point) { return lies_in(plane, size / 150, point); });
    if (count > most) std::tie(best, most) = std::pair(plane, count);
  }
  return best;
}

std::optional<Flat> find_flat(const Cloud& cloud, double size, size_t least_members) {
  Flat flat{most_popular_plane(cloud.thinned(3000), size)};
  std::vector<ScanPoint> members;
  for (const double parts : {60, 120, 250, 400}) {
    members.clear();
    std::ranges::copy_if(cloud.points, std::back_inserter(members),
                         [&](const ScanPoint& point) { return lies_in(flat.plane, size / parts, point); });
    if (members.size() < least_members) return std::nullopt;
    flat.plane = refined(flat.plane, members);
  }
  std::vector<double> misses;
  for (const ScanPoint& point : members) {
    misses.push_back(std::abs(height_over(flat.plane, point)));
    flat.area += point.spacing * point.spacing;
  }
  flat.thickness = 6 * quantile(misses, 0.5) + size / 3000;
  const auto side = [&](double sign) {
    return std::ranges::count_if(cloud.points, [&](const ScanPoint& point) {
      return sign * height_over(flat.plane, point) > flat.thickness;
    });
  };
  flat.is_outside =
      5 * std::min(side(-1), side(1)) < std::max(side(-1), side(1)) && flat.thickness < size / 230;
  if (side(-1) > side(1)) flat.plane = {-flat.plane.normal, -flat.plane.height};
  return flat;
}

}  // namespace

std::vector<Flat> find_flats(const Cloud& cloud) {
  Cloud rest = cloud.thinned(40'000);
  const size_t least_members = rest.points.size() / 40;
  const double size = bounding_box(rest.positions()).diagonal();
  std::vector<Flat> flats;
  while (flats.size() < 4) {
    const std::optional<Flat> flat = find_flat(rest, size, least_members);
    if (!flat) break;
    flats.push_back(*flat);
    std::erase_if(rest.points, [&](const ScanPoint& point) { return flat->holds(point); });
  }
  return flats;
}

}  // namespace kigata
