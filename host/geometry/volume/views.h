// Volumes that are another volume seen differently. They convert as they are read and hold no voxels.
#pragma once

#include "host/geometry/volume/volume.h"

namespace kigata {

/// The voxels of `box`, which must lie within the source, at their places.
VolumePtr cropped_view(VolumePtr source, VoxelBox box);

/// The real values times `factor`, as floats, with NaN for padding. Only the first layer.
VolumePtr real_view(VolumePtr source, double factor = 1);

/// A mask of uint8: 1 where the real value is neither 0 nor NaN, and 0 elsewhere. Only the first layer.
VolumePtr foreground_view(VolumePtr source);

/// The same voxels under another header of the same size and type.
VolumePtr with_header(VolumePtr source, VolumeHeader header);

}  // namespace kigata
