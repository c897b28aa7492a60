// Takes the bright streaks that metal casts out of the tissue that may be bone.
#pragma once

#include <span>

#include "host/base/device/job.h"
#include "host/methods/bones/work_grid.h"
#include "host/methods/metal/metal.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The cubes so near to `metal`, in its slices, that its dark streaks can make bone read as fat or air.
BitMask obscured_by(std::span<const MetalObject> metal, const WorkGrid& grid, Job& job);

/// A copy of `grid` with spongy bone in place of the dark bands beside `metal`, which would pass for a joint.
WorkGrid without_dark_bands(const WorkGrid& grid, std::span<const MetalObject> metal, Job& job);

/// The cubes of `candidates` that are better explained by `metal` than by bone. Spongy bone among them comes
/// back when its bone is filled.
BitMask find_streaks(const WorkGrid& grid, const BitMask& candidates, std::span<const MetalObject> metal,
                     Job& job);

}  // namespace kigata
