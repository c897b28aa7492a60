// The polygonizer for many labels at once: one pass gives every wall between two labels once.
#pragma once

#include "host/base/device/job.h"
#include "host/methods/slices/label_grid.h"
#include "host/methods/walls/walls.h"

namespace kigata {

/// The walls halfway between voxels of different labels. They part all space among the labels and the
/// background, and none crosses another. Solid i is label i, as yet without a name. Throws InputError if they
/// exceed the job's memory.
Walls extract_walls(const LabelGrid& labels, Job& job);

}  // namespace kigata
