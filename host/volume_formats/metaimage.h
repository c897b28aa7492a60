// MetaImage: .mha, or .mhd with its data files.
#pragma once

#include <string>

#include "host/support/feedback.h"
#include "host/support/folder.h"
#include "host/volume/volume.h"
#include "host/volume_formats/read_options.h"

namespace kigata {

VolumePtr open_metaimage(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

/// What precedes the voxels in a .mha file. The geometry must be regular, and the values real.
std::string metaimage_header(const VolumeHeader& header);

}  // namespace kigata
