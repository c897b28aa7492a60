// From a box in the patient to the voxels that cover it.
#pragma once

#include <optional>

#include "host/geometry/volume/geometry.h"

namespace kigata {

/// The voxels that shape the surface between two corners in LPS millimetres, with a few to spare;
/// nothing if there are none.
std::optional<VoxelBox> voxels_round(const Geometry& geometry, Vec3d low, Vec3d high);

}  // namespace kigata
