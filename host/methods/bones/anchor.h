// From the point that a user gave to the mineralised tissue that it stands for.
#pragma once

#include <cstdint>
#include <string_view>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"
#include "host/methods/bones/work_grid.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// The part of `mineral` to which seeds may be anchored.
BitMask without_specks(const BitMask& mineral, Job& job);

/// The cube of `mineral` for the seed `name` at `point`, in LPS millimetres: its own if that is one,
/// and otherwise the nearest in the wall round it. Throws InputError if the point is outside the volume, in
/// air, or neither beside bone nor enclosed by it. Where metal has `obscured` the values, nothing counts as
/// air.
uint32_t anchor_seed(std::string_view name, Vec3d point, const VolumePtr& ct, const WorkGrid& grid,
                     const BitMask& mineral, const BitMask& obscured);

}  // namespace kigata
