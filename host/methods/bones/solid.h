// Makes each bone solid on the work grid: across gaps in thin cortex, and through spongy bone and marrow.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/geometry.h"
#include "host/methods/bones/work_grid.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

inline constexpr uint32_t no_bone = ~uint32_t{0};

struct SolidBones {
  HostBuffer<uint32_t> owners;  ///< The bone of each cube of the work grid, or `no_bone`.

  /// A box round each bone. It is empty for one that is gone: a speck, or an island within another bone.
  std::vector<VoxelBox> boxes;

  bool has(uint32_t bone) const { return boxes[bone].size.voxels() > 0; }
};

/// `bones` has the mineralised cubes of each. Of those listed in `seeded`, only an island of spongy bone
/// can be gone. A dent is filled wherever it is `obscured` by metal.
SolidBones fill_bones(const WorkGrid& grid, std::span<const std::vector<uint32_t>> bones,
                      std::span<const uint32_t> seeded, const BitMask& obscured, Job& job);

}  // namespace kigata
