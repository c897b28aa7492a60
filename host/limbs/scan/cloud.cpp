#include "host/limbs/scan/cloud.h"

#include "host/base/feedback/errors.h"
#include "host/base/values/blend.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata::limbs {
namespace {

/// About one point every 4 mm on a lower body. Finer than this adds time, and no accuracy.
constexpr size_t most_points = 120'000;
constexpr size_t least_points = 1500;

/// Scanners repeat a point where they have none.
void drop_repeated_points(Cloud& cloud) {
  const HostBuffer<uint32_t> first = first_at_same_position(cloud.positions());
  std::erase_if(cloud.points, [&](const ScanPoint& point) {
    const auto index = static_cast<size_t>(&point - cloud.points.data());
    return first[index] != index;
  });
}

/// A few wild points would stretch every search grid.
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
  std::erase_if(cloud.points, [&](const ScanPoint& point) { return !box.contains(point.at()); });
}

/// The side of a square with the usual point's share of the surface.
double median_spacing(const HostBuffer<LocalPlane>& planes) {
  std::vector<float> spacings(planes.size());
  std::ranges::transform(planes, spacings.begin(), &LocalPlane::spacing);
  return quantile(spacings, 0.5);
}

Cloud sampled_cloud(const Mesh& mesh, size_t count) {
  const SurfaceSamples samples = sample_surface(mesh, count);
  Cloud cloud{.points = std::vector<ScanPoint>(count),
              .spacing = std::sqrt(measure(mesh).area / static_cast<double>(count)),
              .has_signed_normals = true};
  parallel_for(count, [&](size_t i) {
    cloud.points[i] = {samples.points[i], normalized(area_vector(mesh.triangle(samples.triangles[i])))};
  });
  return cloud;
}

/// Up to `most_points` of the part of the scan that may be in the box, still in the scan's coordinates.
Cloud candidates_within(const Mesh& scan, const BodyFrame& frame, const Box& box) {
  if (!scan.corners.empty()) {
    const HostBuffer<uint32_t> kept = parallel_select(scan.triangle_count(), [&](size_t i) {
      Box own;
      for (const Vec3f corner : scan.triangle(i)) own = own.with(frame.to_body(corner.as<double>()));
      return largest(max(own.low - box.high, box.low - own.high)) <= 0;
    });
    return sampled_cloud(keep_triangles(scan, kept), most_points);
  }
  const HostBuffer<uint32_t> kept = parallel_select(
      scan.points.size(), [&](size_t i) { return box.contains(frame.to_body(scan.points[i].as<double>())); });
  Cloud cloud{.has_signed_normals = scan.normals.size() > 0};
  for_some(kept.size(), most_points, [&](size_t i) {
    cloud.points.push_back(
        {scan.points[kept[i]], cloud.has_signed_normals ? scan.normals[kept[i]] : Vec3f{}});
  });
  drop_repeated_points(cloud);
  return cloud;
}

/// Each normal becomes that of the plane through the point's neighbours, and keeps its sign.
void fit_normals(Cloud& cloud, const Backend& backend) {
  constexpr double stray_spacing = 3.5;  // Times the usual: a twelfth of the usual density.
  const HostBuffer<LocalPlane> planes = PointSearch(backend, cloud.positions()).local_planes();
  cloud.spacing = median_spacing(planes);
  for (size_t i = 0; i < planes.size(); ++i) {
    ScanPoint& point = cloud.points[i];
    point.normal = dot(planes[i].normal, point.normal) < 0 ? -planes[i].normal : planes[i].normal;
    if (planes[i].spacing > stray_spacing * cloud.spacing) point.tolerance = 0;
  }
  std::erase_if(cloud.points, [](const ScanPoint& point) { return point.tolerance == 0; });
}

void require_enough(const Cloud& cloud, size_t least) {
  if (cloud.points.size() < least) {
    throw InputError(
        "it has only {} usable points, and a limb cannot be measured from fewer than {}. Scan again, more "
        "finely.",
        cloud.points.size(), least);
  }
}

}  // namespace

void move_into(Cloud& cloud, const Frame& frame) {
  for (ScanPoint& point : cloud.points) {
    point.position = frame.local(point.at()).as<float>();
    point.normal = frame.local_direction(point.normal.as<double>()).as<float>();
  }
}

Overview overview_of(const Mesh& scan, const Backend& backend) {
  if (!scan.corners.empty()) return {sample_surface(scan, most_points / 2).points, measure(scan).area};
  Cloud cloud;
  for_some(scan.points.size(), most_points, [&](size_t i) { cloud.points.push_back({scan.points[i], {}}); });
  drop_repeated_points(cloud);
  require_enough(cloud, least_points);
  drop_far_points(cloud);
  // So few that they lie further apart than any noise, which would make a surface look larger.
  const Points sparse = cloud.thinned(4000).positions();
  const double spacing = median_spacing(PointSearch(backend, sparse).local_planes());
  return {cloud.positions(), squared(spacing) * static_cast<double>(sparse.size())};
}

Cloud cloud_within(const Mesh& scan, const BodyFrame& frame, const Box& box,
                   const std::function<float(Vec3d)>& tolerance_at, const Backend& backend) {
  Cloud cloud = candidates_within(scan, frame, box);
  cloud.spacing *= frame.unit_mm;
  parallel_for(cloud.points.size(), [&](size_t i) {
    ScanPoint& point = cloud.points[i];
    const Vec3d position = frame.to_body(point.at());
    point = {position.as<float>(), frame.in_scan.local_direction(point.normal.as<double>()).as<float>(),
             tolerance_at(position)};
  });
  std::erase_if(cloud.points, [](const ScanPoint& point) { return !(point.tolerance > 0); });
  require_enough(cloud, least_points / 3);
  if (scan.corners.empty()) fit_normals(cloud, backend);
  return cloud;
}

}  // namespace kigata::limbs
