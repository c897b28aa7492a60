// What the user may say about a volume that its file does not, shared by the DICOM and volume readers.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "kernels/core/vec3.h"
#include "kernels/core/voxel_type.h"

namespace kigata {

/// All that a header would say, for a file that has none.
struct RawLayout {
  Vec3d size{};  ///< Columns, rows and slices.
  VoxelType type = VoxelType::int16;
  std::optional<uint64_t> offset;  ///< Bytes before the voxels. Without it, they must fill the file.
  bool big_endian = false;
  Vec3d origin{};  ///< The centre of the first voxel, in LPS millimetres.
};

/// Which volume of an input to read, and what to take in place of its header.
struct VolumeReadOptions {
  std::string series;  ///< Which DICOM stack, OpenVDB grid or VTK array. Empty lets the reader choose.
  std::optional<uint32_t> frame;  ///< Which time point or channel, from 0.
  std::optional<Vec3d> spacing;   ///< Supplies the voxel size in mm, or overrides the file's.
  std::optional<RawLayout> raw;
};

}  // namespace kigata
