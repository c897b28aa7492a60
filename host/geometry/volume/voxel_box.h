#pragma once

#include <optional>

#include "host/geometry/volume/geometry.h"

namespace kigata {

/// The voxels that shape the surface between two corners in the patient; nothing if there are none.
std::optional<VoxelBox> voxels_round(const Geometry& geometry, Vec3d low, Vec3d high);

}  // namespace kigata
