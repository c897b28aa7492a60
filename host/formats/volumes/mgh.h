// FreeSurfer's MGH, and MGZ, which is the same gzipped.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Places the voxels in the scanner's coordinates, not in FreeSurfer's surface coordinates. Throws
/// InputError.
VolumePtr open_mgh(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

}  // namespace kigata
