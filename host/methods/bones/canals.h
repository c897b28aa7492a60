// Finds the canals, drilled holes and crevices that filling a bone has covered.
#pragma once

#include "host/base/device/job.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The voxels of `solid` to open again. `soft` has the voxels that are no denser than soft tissue, and
/// `dense` those that are plainly bone. All are on one grid, whose `spacing` is in millimetres.
BitMask find_canals(const BitMask& solid, const BitMask& soft, const BitMask& dense, Vec3d spacing, Job& job);

}  // namespace kigata
