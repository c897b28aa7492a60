#include "host/geometry/volume/voxel_box.h"

#include <algorithm>
#include <cmath>

namespace kigata {

std::optional<VoxelBox> voxels_round(const Geometry& geometry, Vec3d low, Vec3d high) {
  constexpr double spare_voxels = 3;
  const Vec3d u = geometry.column_step;
  const Vec3d v = geometry.row_step;
  const Vec3d normal = cross(u, v);
  const Vec3d centre = (low + high) / 2;
  const Vec3d spare = abs(u) + abs(v);

  Vec3d first{INFINITY, INFINITY, INFINITY};
  Vec3d last = -first;
  for (uint32_t slice = 0; slice < geometry.size.z; ++slice) {
    const Vec3d origin = geometry.slice_origins[slice];
    const Vec3d step = max(abs(origin - geometry.plane_origin(slice - int64_t{1})),
                           abs(geometry.plane_origin(slice + int64_t{1}) - origin));
    const Vec3d half = (high - low) / 2 + (spare + step) * spare_voxels;
    if (std::abs(dot(normal, centre - origin)) > dot(abs(normal), half)) continue;
    // These rows turn a position into a column and a row.
    const Vec3d columns = cross(v, normal) / dot(normal, normal);
    const Vec3d rows = cross(normal, u) / dot(normal, normal);
    const Vec3d middle{dot(columns, centre - origin), dot(rows, centre - origin), static_cast<double>(slice)};
    const Vec3d reach{dot(abs(columns), half), dot(abs(rows), half), 0};
    first = min(first, middle - reach);
    last = max(last, middle + reach);
  }
  first = max(first, Vec3d{});
  last = min(last, Vec3d{geometry.size.x - 1.0, geometry.size.y - 1.0, geometry.size.z - 1.0});
  if (largest(first - last) > 0) return std::nullopt;
  const Vec3<uint32_t> start = first.as<uint32_t>();
  const Vec3<uint32_t> end = last.as<uint32_t>();
  return VoxelBox{{start.x, start.y, start.z},
                  {end.x - start.x + 1, end.y - start.y + 1, end.z - start.z + 1}};
}

}  // namespace kigata
