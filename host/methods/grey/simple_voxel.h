// Tells which voxels can join or leave a solid without changing its pieces, holes or cavities.
#pragma once

#include "host/methods/grey/grey_grid.h"

namespace kigata {

/// Whether the surface that the polygonizer makes of `solid` has the same topology with `voxel` as without.
bool is_simple_voxel(const BitMask& solid, VoxelIndex voxel);

}  // namespace kigata
