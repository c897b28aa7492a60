#pragma once

#include "host/geometry/mesh/mesh.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// Points kept on a device for searching. There must be at least one.
class PointSearch {
 public:
  PointSearch(const Backend& backend, const Points& points) : backend_(backend) {
    const Box box = bounding_box(points);
    grid_ = backend.index_points(upload(backend, points), GridFrame::round(box.low, box.high, points.size()));
  }

  HostBuffer<Neighbour> nearest(const Points& queries, float reach = INFINITY) const {
    return backend_.download(backend_.nearest(grid_, upload(backend_, queries), reach));
  }

  HostBuffer<LocalPlane> local_planes() const { return backend_.download(backend_.local_planes(grid_)); }

 private:
  const Backend& backend_;
  DevicePointGrid grid_;
};

inline Points points_from(std::span<const Vec3f> positions) {
  Points points = Points::with_size(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) points.set(i, positions[i]);
  return points;
}

}  // namespace kigata
