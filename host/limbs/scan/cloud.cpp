#include "host/limbs/scan/cloud.h"

#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/mesh/weld.h"
#include "host/limbs/scan/blend.h"

namespace kigata {
namespace {

/// Finer than this adds time, and no accuracy.
constexpr size_t most_points = 150'000;
constexpr size_t least_points = 1500;

/// Calls `take` for about `count` of the indices below `size`, in no pattern that a scanner's rows could
/// match.
void for_some(size_t size, size_t count, const auto& take) {
  const double share = static_cast<double>(count) / static_cast<double>(size);
  for (size_t i = 0; i < size; ++i) {
    if (static_cast<uint32_t>(i * 0x9E3779B9) < share * 0x1p32) take(i);
  }
}

/// A few wild points would stretch the search grid.
void drop_far_points(Cloud& cloud) {
  std::array<std::vector<double>, 3> along;
  for (const ScanPoint& point : cloud.thinned(3000).points) {
    for (int axis = 0; axis < 3; ++axis) along[static_cast<size_t>(axis)].push_back(point.position[axis]);
  }
  const auto corner = [&](double share) {
    return Vec3d{quantile(along[0], share), quantile(along[1], share), quantile(along[2], share)};
  };
  const Vec3d spare = Vec3d{1, 1, 1} * (0.3 * length(corner(0.98) - corner(0.02)));
  const Box box{corner(0.02) - spare, corner(0.98) + spare};
  std::erase_if(cloud.points,
                [&](const ScanPoint& point) { return !box.contains(point.position.as<double>()); });
}

/// Scanners repeat a point where they have none.
void drop_repeated_points(Cloud& cloud) {
  const HostBuffer<uint32_t> first = first_at_same_position(cloud.positions());
  std::erase_if(cloud.points, [&](const ScanPoint& point) {
    const auto index = static_cast<size_t>(&point - cloud.points.data());
    return first[index] != index;
  });
}

}  // namespace

Points Cloud::positions() const {
  Points all = Points::with_size(points.size());
  for (size_t i = 0; i < points.size(); ++i) all.set(i, points[i].position);
  return all;
}

Cloud Cloud::thinned(size_t count) const {
  Cloud fewer{{}, has_signed_normals};
  for_some(points.size(), count, [&](size_t i) { fewer.points.push_back(points[i]); });
  return fewer;
}

Cloud sampled_cloud(const Mesh& mesh, size_t count) {
  const SurfaceSamples samples = sample_surface(mesh, count);
  const auto spacing = static_cast<float>(std::sqrt(measure(mesh).area / static_cast<double>(count)));
  Cloud cloud{std::vector<ScanPoint>(count), true};
  for (size_t i = 0; i < count; ++i)
    cloud.points[i] = {samples.points[i], normalized(area_vector(mesh.triangle(samples.triangles[i]))),
                       spacing};
  return cloud;
}

Cloud cloud_of(const Mesh& scan, const Backend& backend) {
  if (!scan.corners.empty()) return sampled_cloud(scan, most_points);
  Cloud cloud{{}, scan.normals.size() > 0};
  for_some(scan.points.size(), most_points, [&](size_t i) {
    cloud.points.push_back({scan.points[i], cloud.has_signed_normals ? scan.normals[i] : Vec3f{}, 0});
  });
  drop_repeated_points(cloud);
  if (cloud.points.size() < least_points) {
    throw InputError(
        "it has only {} points, and legs cannot be measured from fewer than {}. Scan again, more finely.",
        cloud.points.size(), least_points);
  }
  drop_far_points(cloud);

  const HostBuffer<LocalPlane> planes = PointSearch(backend, cloud.positions()).local_planes();
  std::vector<float> spacings(planes.size());
  for (size_t i = 0; i < planes.size(); ++i) {
    ScanPoint& point = cloud.points[i];
    point.normal = dot(planes[i].normal, point.normal) < 0 ? -planes[i].normal : planes[i].normal;
    point.spacing = spacings[i] = planes[i].spacing;
  }
  const double sparsest = 3.5 * quantile(spacings, 0.6);
  std::erase_if(cloud.points, [&](const ScanPoint& point) { return point.spacing > sparsest; });
  return cloud;
}

}  // namespace kigata
