#include "host/methods/fit/scan_surface.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/values/blend.h"
#include "host/geometry/mesh/point_search.h"
#include "host/methods/fit/planes.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Several for each vertex of a usual template. More add time, and little accuracy.
constexpr size_t most_scan_points = 120'000;

Cloud unsigned_cloud(const OrientedPoints& from) {
  Cloud cloud{std::vector<ScanPoint>(from.size()), from.spacing};
  for (size_t i = 0; i < from.size(); ++i) cloud.points[i] = {from.points[i], from.normals[i]};
  return cloud;
}

/// From the heights of some points over the tangent planes of their nearest neighbours.
double noise_of(const OrientedPoints& surface, const Backend& backend) {
  constexpr size_t probe_count = 1000;
  const size_t stride = std::max<size_t>(surface.size() / probe_count, 10);
  std::vector<Vec3f> probes, others;
  for (size_t i = 0; i < surface.size(); ++i)
    (i % stride == 0 ? probes : others).push_back(surface.points[i]);
  const HostBuffer<Neighbour> nearest =
      PointSearch(backend, points_from(others)).nearest(points_from(probes));
  std::vector<float> heights;
  heights.reserve(probes.size());
  for (size_t i = 0; i < probes.size(); ++i)
    heights.push_back(std::abs(dot(others.at(nearest[i].index) - probes[i], surface.normals[i * stride])));
  // The median size of the difference of two normal errors is 0.95 of their standard deviation.
  return quantile(heights, 0.5) / 0.95;
}

/// Where the noise is as large as the gaps between points, a point's nearest neighbours lie in no plane. Its
/// normal is then taken from a sparser choice of points, and so are the surface's area and its noise.
std::pair<OrientedPoints, double> points_and_noise(const Mesh& scan, const Backend& backend) {
  constexpr double most_noise_in_spacings = 0.3;
  constexpr size_t least_sparse_points = 2000;
  OrientedPoints dense = oriented_points(scan, most_scan_points, backend);
  double noise = noise_of(dense, backend);
  OrientedPoints sparse;
  for (const OrientedPoints* last = &dense;
       noise > most_noise_in_spacings * last->spacing && last->size() > 3 * least_sparse_points;
       last = &sparse) {
    sparse = oriented_points(scan, last->size() / 3, backend);
    noise = noise_of(sparse, backend);
  }
  if (sparse.size() > 0) {
    const HostBuffer<Neighbour> nearest = PointSearch(backend, sparse.points).nearest(dense.points);
    for (size_t i = 0; i < nearest.size(); ++i) dense.normals.set(i, sparse.normals[nearest[i].index]);
    dense.spacing = std::sqrt(sparse.area() / static_cast<double>(dense.size()));
  }
  return {std::move(dense), noise};
}

/// A plane, and the share of a surface that is in it.
struct FlatRegion {
  Plane plane;
  double tolerance, share;
};

FlatRegion largest_flat(const OrientedPoints& surface, double noise) {
  // Of the surface's size. It is 2 mm on a standing body, of which no plane then holds a twentieth.
  constexpr double flatness = 0.0015;
  const Cloud sample = unsigned_cloud(subset(surface, 2500));
  const double tolerance = std::max(flatness * std::sqrt(surface.area()), 2 * noise);
  const Plane plane = largest_plane(sample, tolerance);
  const auto count = std::ranges::count_if(
      sample.points, [&](const ScanPoint& point) { return lies_in(plane, tolerance, point); });
  return {plane, tolerance, static_cast<double>(count) / static_cast<double>(sample.points.size())};
}

OrientedPoints without_flats(OrientedPoints surface, double noise, double template_share) {
  constexpr int most_flats = 6;  // A whole room.
  // A scan of only the flatter side of a shape has about twice the template's share in one plane.
  const double least_share = 0.04 + 2.5 * template_share;
  for (int count = 0; count < most_flats; ++count) {
    const FlatRegion flat = largest_flat(surface, noise);
    if (flat.share < least_share) break;
    std::vector<Vec3f> points, normals;
    for (size_t i = 0; i < surface.size(); ++i) {
      if (std::abs(dot(flat.plane.normal, surface.points[i].as<double>()) - flat.plane.height) <
          2 * flat.tolerance)
        continue;
      points.push_back(surface.points[i]);
      normals.push_back(surface.normals[i]);
    }
    constexpr size_t least_points = 200;
    if (points.size() < least_points)
      throw InputError("the fit failed: the scan shows only flat surfaces, such as a floor or a table.");
    surface.points = points_from(points);
    surface.normals = points_from(normals);
  }
  return surface;
}

}  // namespace

ScanSurface::ScanSurface(const Mesh& scan, double flat_share, const Backend& backend)
    : ScanSurface(points_and_noise(scan, backend), flat_share) {}

ScanSurface::ScanSurface(std::pair<OrientedPoints, double> all, double flat_share)
    : points_(without_flats(std::move(all.first), all.second, flat_share)),
      views_(points_),
      noise_(all.second),
      side_of_normals_(side_of_own_normals()),
      dense_(signed_cloud(points_)) {}

int ScanSurface::side_of_own_normals() const {
  if (!points_.has_signed_normals) return 0;
  // A file's normals may point inwards, or both ways.
  std::array<size_t, 3> votes{};
  for_some(points_.size(), 2000, [&](size_t i) {
    const int vote = 1 + views_.side_of(points_.points[i], points_.normals[i]);
    ++votes[static_cast<size_t>(vote)];
  });
  const auto [in, unknown, out] = votes;
  if (std::max(in, out) <= 10 * std::min(in, out) + unknown / 4) return 0;
  return out > in ? 1 : -1;
}

Cloud ScanSurface::signed_cloud(const OrientedPoints& points) const {
  Cloud cloud = unsigned_cloud(points);
  cloud.noise = noise_;
  parallel_for(points.size(), [&](size_t i) {
    ScanPoint& point = cloud.points[i];
    const int side = side_of_normals_ != 0 ? side_of_normals_ : views_.side_of(point.position, point.normal);
    point.faces_out = side != 0;
    if (side < 0) point.normal = -point.normal;
  });
  return cloud;
}

Cloud ScanSurface::cloud(double spacing) const {
  if (spacing <= points_.spacing) return dense_;
  // Six points to each that is kept leave it enough neighbours for a normal.
  const auto enough = static_cast<size_t>(6 * points_.area() / squared(spacing));
  return signed_cloud(thinned(subset(points_, std::max<size_t>(enough, 100)), spacing));
}

double flat_share(const OrientedPoints& surface) { return largest_flat(surface, 0).share; }

Cloud transformed(Cloud cloud, const Similarity& motion) {
  for (ScanPoint& point : cloud.points) {
    point.position = motion(point.at()).as<float>();
    point.normal = motion.rotate(point.normal.as<double>()).as<float>();
  }
  cloud.spacing *= motion.scale;
  cloud.noise *= motion.scale;
  return cloud;
}

}  // namespace kigata
