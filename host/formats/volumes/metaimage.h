// MetaImage: .mha, or .mhd with its data files.
#pragma once

#include <string>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Coordinates are LPS millimetres, as in ITK. Channels and time points are frames. Throws InputError.
VolumePtr open_metaimage(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

/// What precedes the voxels in a .mha file. The geometry must be regular, and the values real.
std::string metaimage_header(const VolumeHeader& header);

}  // namespace kigata
