#include "host/methods/align/oriented_points.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Spreads consecutive numbers evenly over 32 bits, in no pattern that a scanner's rows could match. The
/// multiplier is 2^32 over the golden ratio.
uint32_t scrambled(size_t index) { return static_cast<uint32_t>(index * 0x9E3779B9); }

HostBuffer<uint32_t> some_indices(size_t size, size_t count) {
  const double limit = static_cast<double>(count) / static_cast<double>(size) * 0x1p32;
  return parallel_select(size, [&](size_t i) { return scrambled(i) < limit; });
}

Points gathered(const Points& all, std::span<const uint32_t> indices) {
  if (all.size() == 0) return {};
  Points some = Points::with_size(indices.size());
  parallel_for(indices.size(), [&](size_t i) { some.set(i, all[indices[i]]); });
  return some;
}

OrientedPoints gathered(const OrientedPoints& all, std::span<const uint32_t> indices) {
  return {gathered(all.points, indices), gathered(all.normals, indices), all.spacing, all.has_signed_normals};
}

float quantile_of(HostBuffer<float> values, double share) {
  float* const at = values.begin() + static_cast<size_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

OrientedPoints sampled_mesh(const Mesh& mesh, size_t count) {
  SurfaceSamples samples = sample_surface(mesh, count);
  Points normals = Points::with_size(count);
  parallel_for(count, [&](size_t i) {
    normals.set(i, normalized(area_vector(mesh.triangle(samples.triangles[i])).as<double>()).as<float>());
  });
  return {std::move(samples.points), std::move(normals),
          std::sqrt(measure(mesh).area / static_cast<double>(count)), true};
}

/// Scanners repeat a point where they have none, and a few wild points would stretch every search grid.
OrientedPoints without_repeated_and_wild(const OrientedPoints& cloud) {
  const auto corner = [&](double share) {
    return Vec3f{quantile_of(cloud.points.x.clone(), share), quantile_of(cloud.points.y.clone(), share),
                 quantile_of(cloud.points.z.clone(), share)}
        .as<double>();
  };
  const Box most{corner(0.01), corner(0.99)};
  const Vec3d margin = Vec3d{1, 1, 1} * (most.diagonal() / 2);
  const Box wanted{most.low - margin, most.high + margin};
  const HostBuffer<uint32_t> first = first_at_same_position(cloud.points);
  return gathered(cloud, parallel_select(cloud.size(), [&](size_t i) {
                    return first[i] == i && wanted.contains(cloud.points[i].as<double>());
                  }));
}

void require_enough_points(size_t count) {
  // A normal is fitted to at least 20 neighbours, so fewer points than this have hardly more than one.
  constexpr size_t least_points = 50;
  if (count < least_points) {
    throw InputError("it has only {} usable points, and at least {} are needed to make out a surface.", count,
                     least_points);
  }
}

OrientedPoints sampled_cloud(const Mesh& shape, size_t count, const Backend& backend) {
  const HostBuffer<uint32_t> chosen = some_indices(shape.points.size(), count);
  OrientedPoints cloud{gathered(shape.points, chosen), gathered(shape.normals, chosen), 0,
                       shape.normals.size() > 0};
  require_enough_points(cloud.size());
  cloud = without_repeated_and_wild(cloud);
  require_enough_points(cloud.size());

  const HostBuffer<LocalPlane> planes = PointSearch(backend, cloud.points).local_planes();
  if (!cloud.has_signed_normals) cloud.normals = Points::with_size(cloud.size());
  HostBuffer<float> spacings(cloud.size());
  parallel_for(cloud.size(), [&](size_t i) {
    const bool is_reversed = cloud.has_signed_normals && dot(planes[i].normal, cloud.normals[i]) < 0;
    cloud.normals.set(i, is_reversed ? -planes[i].normal : planes[i].normal);
    spacings[i] = planes[i].spacing;
  });
  cloud.spacing = quantile_of(std::move(spacings), 0.5);
  // Times the usual spacing: a twelfth of the usual density.
  constexpr double stray_spacing = 3.5;
  cloud = gathered(cloud, parallel_select(cloud.size(), [&](size_t i) {
                     return planes[i].spacing < stray_spacing * cloud.spacing && length(planes[i].normal) > 0;
                   }));
  require_enough_points(cloud.size());
  return cloud;
}

/// Lists the points within one radius of a place. The kernels' grid answers only whole batches of queries,
/// whereas in thinning each query depends on the last.
class BallSearch {
 public:
  BallSearch(const Points& points, double radius) : radius_(static_cast<float>(radius)) {
    const Box box = bounding_box(points);
    grid_ = GridFrame::covering(box.low, box.high, points.size());
    const auto cell = [&](size_t i) -> size_t {
      const auto [x, y, z] = grid_.cell_of(points[i]);
      return grid_.number_of(x, y, z);
    };
    starts_.resize(grid_.number_of(0, 0, grid_.size.z) + size_t{2});
    for (size_t i = 0; i < points.size(); ++i) ++starts_[cell(i) + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    sorted_.resize(points.size());
    for (uint32_t i = 0; i < points.size(); ++i) sorted_[starts_[cell(i) + 1]++] = {points[i], i};
  }

  void for_each_within(Vec3f centre, float share_of_radius, const auto& visit) const {
    const float reach = radius_ * share_of_radius;
    const Vec3<int32_t> low = grid_.cell_of(centre - Vec3f{reach, reach, reach});
    const Vec3<int32_t> high = grid_.cell_of(centre + Vec3f{reach, reach, reach});
    for (int32_t z = low.z; z <= high.z; ++z) {
      for (int32_t y = low.y; y <= high.y; ++y) {
        const uint32_t end = starts_[grid_.number_of(high.x + 1, y, z)];
        for (uint32_t i = starts_[grid_.number_of(low.x, y, z)]; i < end; ++i) {
          const Vec3f offset = sorted_[i].position - centre;
          if (dot(offset, offset) <= reach * reach) visit(sorted_[i].index, offset);
        }
      }
    }
  }

 private:
  float radius_;
  GridFrame grid_;
  std::vector<uint32_t> starts_;
  std::vector<GridPoint> sorted_;
};

}  // namespace

PrincipalAxes OrientedPoints::principal_axes() const {
  Scatter scatter;
  for (size_t i = 0; i < size(); ++i) scatter.add(points[i].as<double>());
  return scatter.principal_axes();
}

double OrientedPoints::radius() const { return std::sqrt(dot(principal_axes().variances, {1, 1, 1})); }

void require_surface(const Mesh& shape) {
  if (shape.corners.empty()) {
    require_enough_points(shape.points.size());
    return;
  }
  for (size_t i = 0; i < shape.triangle_count(); ++i) {
    if (length(area_vector(shape.triangle(i)).as<double>()) > 0) return;
  }
  throw InputError("the mesh has no area.");
}

OrientedPoints oriented_points(const Mesh& shape, size_t count, const Backend& backend) {
  return shape.corners.empty() ? sampled_cloud(shape, count, backend) : sampled_mesh(shape, count);
}

OrientedPoints thinned(const OrientedPoints& dense, double spacing) {
  // Discs laid greedily, none over another's centre, have about this radius at a spacing of 1.
  constexpr float disc_radius = 0.82F;
  // With fewer neighbours, a fitted normal is worse than the one that the point has.
  constexpr size_t least_neighbours = 8;
  const BallSearch search(dense.points, spacing);
  std::vector<uint8_t> is_covered(dense.size());
  std::vector<uint32_t> kept;
  for (uint32_t i = 0; i < dense.size(); ++i) {
    if (is_covered[i] != 0) continue;
    kept.push_back(i);
    search.for_each_within(dense.points[i], disc_radius,
                           [&](uint32_t other, Vec3f) { is_covered[other] = 1; });
  }

  OrientedPoints sparse = gathered(dense, kept);
  sparse.spacing = std::max(spacing, dense.spacing);
  parallel_for_heavy(kept.size(), [&](size_t i) {
    Scatter scatter;
    search.for_each_within(sparse.points[i], 1,
                           [&](uint32_t, Vec3f offset) { scatter.add(offset.as<double>()); });
    if (scatter.count() < least_neighbours) return;
    const Vec3f normal = scatter.principal_axes().axes[0].as<float>();
    sparse.normals.set(i, dot(normal, sparse.normals[i]) < 0 ? -normal : normal);
  });
  return sparse;
}

OrientedPoints subset(const OrientedPoints& dense, size_t count) {
  OrientedPoints some = gathered(dense, some_indices(dense.size(), count));
  some.spacing = std::sqrt(dense.area() / static_cast<double>(some.size()));
  return some;
}

}  // namespace kigata
