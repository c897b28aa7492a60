// NRRD, attached or detached, with the segments of 3D Slicer's .seg.nrrd.
#pragma once

#include <string>

#include "host/base/feedback/feedback.h"
#include "host/base/files/folder.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// An axis that is not in space counts frames or, in a segmentation, layers. Throws InputError, also for a
/// unit of length that is not known, unless `options` gives the spacing.
VolumePtr open_nrrd(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback);

/// What precedes gzipped voxels. The geometry must be regular, and the values real. Layers are the
/// fastest axis, as Slicer has them.
std::string nrrd_header(const VolumeHeader& header);

}  // namespace kigata
