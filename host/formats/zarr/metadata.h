// The JSON files that describe a Zarr array, in one form for both versions.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/base/files/folder.h"
#include "host/formats/codecs/codecs.h"
#include "kernels/core/vec3.h"
#include "kernels/core/voxel_type.h"

namespace kigata::zarr {

struct ArrayMetadata {
  std::vector<uint64_t> shape, chunk_shape;  ///< Of three to five axes, the slowest first. None is 0.
  VoxelType type = VoxelType::uint8;
  bool is_big_endian = false;
  double fill_value = 0;  ///< Of a chunk that has no file.
  Codec codec = Codec::none;

  /// A chunk's file is named by this, and then its index along each axis with `separator` between them.
  std::string chunk_prefix;
  std::string separator;

  // From OME-Zarr, in millimetres along x, y and z.
  std::optional<Vec3d> spacing;
  Vec3d origin{};
};

/// Of the array under `prefix`, or of the first level of the OME-Zarr image there. Throws InputError.
ArrayMetadata read_metadata(const Folder& folder, const std::string& prefix);

}  // namespace kigata::zarr
