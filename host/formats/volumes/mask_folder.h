// A segmentation that is kept as one mask file for each structure, as TotalSegmentator writes it by default.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Opens the volume file of that name. It is called from several threads at once.
using MaskOpener = std::function<VolumePtr(const std::string& name, Feedback& feedback)>;

/// One label map of the files `names`, of which there are at least two. Each becomes a segment that is called
/// after its file, with the values 1, 2, 3 in natural order. Masks that overlap go into different layers. All
/// are read at once, and kept as runs. Throws InputError unless each is a mask, and all are on one grid.
VolumePtr open_masks(std::vector<std::string> names, const MaskOpener& open, Feedback& feedback);

}  // namespace kigata
