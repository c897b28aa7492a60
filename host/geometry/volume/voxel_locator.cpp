#include "host/geometry/volume/voxel_locator.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace kigata {

VoxelLocator::VoxelLocator(const Geometry& geometry) : size_(geometry.size) {
  const Vec3d area = cross(geometry.column_step, geometry.row_step);
  to_column_ = cross(geometry.row_step, area) / dot(area, area);
  to_row_ = cross(area, geometry.column_step) / dot(area, area);
  normal_ = normalized(area) * (dot(area, geometry.mean_slice_step()) < 0 ? -1 : 1);
  for (int64_t slice = -1; slice <= int64_t{size_.z}; ++slice) {
    origins_.push_back(geometry.plane_origin(slice));
    depths_.push_back(dot(origins_.back(), normal_));
  }
}

Vec3d VoxelLocator::place_of(Vec3d point) const {
  const double depth = dot(point, normal_);
  const auto above =
      static_cast<size_t>(std::upper_bound(depths_.begin() + 1, depths_.end() - 1, depth) - depths_.begin());
  const double share = (depth - depths_[above - 1]) / (depths_[above] - depths_[above - 1]);
  const Vec3d offset = point - (origins_[above - 1] + (origins_[above] - origins_[above - 1]) * share);
  return {dot(offset, to_column_), dot(offset, to_row_), static_cast<double>(above) - 2 + share};
}

bool VoxelLocator::contains(Vec3d place) const {
  return place.x > -0.5 && place.y > -0.5 && place.z > -0.5 && place.x < size_.x - 0.5 &&
         place.y < size_.y - 0.5 && place.z < size_.z - 0.5;
}

}  // namespace kigata
