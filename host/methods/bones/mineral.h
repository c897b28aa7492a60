// Finds the mineralised tissue of a CT by hysteresis: its cortex and its denser spongy bone.
#pragma once

#include <span>

#include "host/base/device/job.h"
#include "host/methods/bones/work_grid.h"
#include "host/methods/metal/metal.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The cubes that are denser than soft tissue, or lie on a thin cortex, and are connected to certain bone.
/// The streaks of `metal` are left out.
BitMask find_mineral(const WorkGrid& grid, std::span<const MetalObject> metal, Job& job);

}  // namespace kigata
