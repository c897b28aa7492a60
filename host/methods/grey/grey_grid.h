// A volume's real values in memory, for the filters that rework grey values before they are polygonized.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// A column, a row and a slice, or a step between two voxels.
using VoxelIndex = Vec3<int32_t>;

/// Padding is NaN.
struct GreyGrid {
  Geometry geometry;
  HostBuffer<float> values;

  bool contains(VoxelIndex voxel) const { return clamped(voxel) == voxel; }
  VoxelIndex clamped(VoxelIndex voxel) const {
    const Vec3<uint32_t> last{geometry.size.x - 1, geometry.size.y - 1, geometry.size.z - 1};
    return min(max(voxel, VoxelIndex{}), last.as<int32_t>());
  }
  size_t offset_of(VoxelIndex voxel) const {
    return dot(voxel.as<size_t>(), {1, geometry.size.x, geometry.size.slice_voxels()});
  }

  /// Beyond the grid, the value of the nearest voxel.
  float at(VoxelIndex voxel) const { return values[offset_of(clamped(voxel))]; }

  /// Trilinear, at a place in voxels.
  float interpolated(Vec3f place) const;
};

/// Throws InputError, naming `option`, if the values do not fit in half the job's memory.
GreyGrid load_grey_grid(const VolumePtr& volume, std::string_view option, Job& job);

/// A volume of floats that shares the grid's values.
VolumePtr as_volume(const GreyGrid& grid);

/// False beyond the mask's grid.
inline bool has_voxel(const BitMask& mask, VoxelIndex voxel) {
  const Vec3<uint32_t> at = voxel.as<uint32_t>();
  return at.x < mask.size.x && at.y < mask.size.y && at.z < mask.size.z && mask.contains(at.x, at.y, at.z);
}

inline void insert_voxel(BitMask& mask, VoxelIndex voxel) {
  const Vec3<uint32_t> at = voxel.as<uint32_t>();
  mask.insert(at.x, at.y, at.z);
}

/// In the order of memory.
HostBuffer<VoxelIndex> voxels_of(const BitMask& mask);

/// Step i of the 27 to a voxel's neighbours and itself, with x fastest. Step 13 is zero.
constexpr VoxelIndex step_to_neighbour(int32_t i) { return {i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1}; }
inline constexpr int32_t neighbourhood_size = 27;

}  // namespace kigata
