// Carries a solid bone from the work grid back to the CT's own, where the CT's values place its edge.
#pragma once

#include <cstdint>

#include "host/base/device/job.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/volume.h"
#include "host/methods/bones/solid.h"
#include "host/methods/bones/work_grid.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// Outlines the bones of one CT, one after another, so that no two share a voxel.
class BoneOutliner {
 public:
  /// In the cubes that metal has `obscured`, nothing counts as air. All but `ct` must outlive this.
  BoneOutliner(Volume& ct, const WorkGrid& grid, const SolidBones& solids, const BitMask& obscured, Job& job);

  /// The voxels of a bone that is not gone, without its canals and the air in it. They may be none.
  Runs outline(uint32_t bone);

 private:
  const WorkGrid& grid_;
  const SolidBones& solids_;
  const BitMask& obscured_;
  Job& job_;
  Vec3d spacing_;
  BitMask dense_, soft_, air_, taken_;  ///< On the CT's grid.
};

}  // namespace kigata
