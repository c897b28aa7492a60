// The CPU's own paths for thresholds and distances. They give the same bytes as threshold.h and distances.h.
#pragma once

#include <cstddef>

#include "kernels/masks/bit_mask.h"

namespace kigata::masks {

BitMask tuned_threshold(const std::byte* voxels, VoxelType type, GridSize size, double low, double high);

HostBuffer<float> tuned_squared_distances(const BitMask& mask, Vec3f spacing);

}  // namespace kigata::masks
