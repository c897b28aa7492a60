#include "host/methods/align/target.h"

#include <algorithm>
#include <utility>

#include "host/geometry/mesh/point_search.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/align/triangle_grid.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class PointsTarget final : public Target {
 public:
  PointsTarget(const OrientedPoints& points, const Backend& backend)
      : points_(points), search_(backend, points.points) {}

  HostBuffer<Foot> feet(const Points& queries, float reach) const override {
    // Discs of this radius cover 99% of a surface that was sampled at random.
    const auto radius = static_cast<float>(1.2 * points_.spacing);
    const HostBuffer<Neighbour> nearest = search_.nearest(queries, std::hypot(reach, radius));
    HostBuffer<Foot> found(queries.size(), Foot{});
    parallel_for(queries.size(), [&](size_t i) {
      if (nearest[i].index == Neighbour::none) return;
      const Vec3f centre = points_.points[nearest[i].index];
      const Vec3f normal = points_.normals[nearest[i].index];
      const Vec3f along = queries[i] - centre - normal * dot(queries[i] - centre, normal);
      const Vec3f foot = centre + along * (radius / std::max(radius, length(along)));
      const float distance = length(queries[i] - foot);
      if (distance <= reach) found[i] = {foot, normal, distance};
    });
    return found;
  }

 private:
  const OrientedPoints& points_;
  PointSearch search_;
};

template <class Index>
class TrianglesTarget final : public Target {
 public:
  TrianglesTarget(const Mesh& mesh, std::unique_ptr<Index> index) : mesh_(mesh), index_(std::move(index)) {}

  HostBuffer<Foot> feet(const Points& queries, float reach) const override {
    HostBuffer<Foot> found(queries.size(), Foot{});
    parallel_for_heavy(queries.size(), [&](size_t i) {
      const std::optional<NearestPoint> nearest = index_->nearest(queries[i], reach);
      if (!nearest) return;
      const Vec3d normal = normalized(area_vector(mesh_.triangle(nearest->triangle)).as<double>());
      found[i] = {nearest->point, normal.as<float>(), nearest->distance};
    });
    return found;
  }

 private:
  const Mesh& mesh_;
  std::unique_ptr<Index> index_;
};

}  // namespace

std::unique_ptr<Target> target_of_points(const OrientedPoints& points, const Backend& backend) {
  return std::make_unique<PointsTarget>(points, backend);
}

std::unique_ptr<Target> target_of_triangles(const Mesh& mesh) {
  return std::make_unique<TrianglesTarget<TriangleIndex>>(mesh, index_triangles(mesh));
}

std::unique_ptr<Target> target_of_near_triangles(const Mesh& mesh) {
  return std::make_unique<TrianglesTarget<TriangleGrid>>(mesh, std::make_unique<TriangleGrid>(mesh));
}

}  // namespace kigata
