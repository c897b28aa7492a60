#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "kernels/core/vec3.h"
#include "kernels/core/voxel_type.h"

namespace kigata {

/// All that a header would say, for a file that has none.
struct RawLayout {
  Vec3d size{};
  VoxelType type = VoxelType::int16;
  std::optional<uint64_t> offset;  ///< Without one, the voxels must fill the file.
  bool big_endian = false;
  Vec3d origin{};
};

struct VolumeReadOptions {
  std::string series;             ///< Which DICOM series or OpenVDB grid. Empty takes the largest or first.
  std::optional<uint32_t> frame;  ///< Which volume of a 4D file, from 0.
  std::optional<Vec3d> spacing;   ///< Supplies the voxel size, or overrides the file's.
  std::optional<RawLayout> raw;
};

}  // namespace kigata
