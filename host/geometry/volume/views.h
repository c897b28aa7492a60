// Volumes that are another volume seen differently. They convert as they are read and hold no voxels.
#pragma once

#include "host/geometry/volume/volume.h"

namespace kigata {

/// The voxels of `box`.
VolumePtr cropped_view(VolumePtr source, VoxelBox box);

/// The real values times `factor`, as floats, with NaN for padding.
VolumePtr real_view(VolumePtr source, double factor = 1);

/// The same voxels under another header of the same size and type.
VolumePtr with_header(VolumePtr source, VolumeHeader header);

}  // namespace kigata
