// NRRD, attached or detached, with the segments of 3D Slicer's .seg.nrrd.
#pragma once

#include <string>

#include "host/support/feedback.h"
#include "host/support/folder.h"
#include "host/volume/volume.h"
#include "host/volume_formats/read_options.h"

namespace kigata {

VolumePtr open_nrrd(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

/// What precedes gzipped voxels. The geometry must be regular, and the values real.
std::string nrrd_header(const VolumeHeader& header);

}  // namespace kigata
