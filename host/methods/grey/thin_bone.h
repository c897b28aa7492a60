// Keeps walls of bone that are thinner than a voxel, such as the floor of the orbit.
#pragma once

#include "host/methods/grey/sheet_point.h"

namespace kigata {

/// Raises the values along thin walls to `scale.bone`, over the least thickness that leaves no holes: one to
/// two voxels. Values away from such walls stay as they are.
void raise_thin_bone(GreyGrid& grey, CtScale scale, Job& job);

}  // namespace kigata
