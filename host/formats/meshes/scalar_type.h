// The numbers in a binary mesh file, whose header names their type.
#pragma once

#include <cstdint>

#include "host/base/values/bytes.h"
#include "kernels/core/voxel_type.h"

namespace kigata {

/// Binary mesh formats use the same eight types as volumes.
using ScalarType = VoxelType;

/// Reads `size_of(type)` bytes, which need not be aligned.
inline double load_scalar(const char* from, ScalarType type, bool big_endian = false) {
  return visit_voxel_type(
      type, [&](auto zero) { return static_cast<double>(load<decltype(zero)>(from, big_endian)); });
}

}  // namespace kigata
