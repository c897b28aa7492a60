// From a point in the patient to its place among the voxels, though the slices be tilted or unevenly spaced.
#pragma once

#include <vector>

#include "host/geometry/volume/geometry.h"

namespace kigata {

class VoxelLocator {
 public:
  explicit VoxelLocator(const Geometry& geometry);

  /// The column, row and slice of a point in LPS millimetres. They are whole at a voxel's centre, and go on
  /// beyond the volume.
  Vec3d place_of(Vec3d point) const;

  /// Whether a place lies in one of the voxels.
  bool contains(Vec3d place) const;

 private:
  GridSize size_;
  Vec3d to_column_{}, to_row_{}, normal_{};
  std::vector<Vec3d> origins_;  ///< Of each slice, with one more below and above.
  std::vector<double> depths_;  ///< Of `origins_` along `normal_`, rising.
};

}  // namespace kigata
