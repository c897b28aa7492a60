// Turns the contours of an RTSTRUCT (PS3.3 A.19) into a label map. As in treatment planning, a contour stands
// for the whole thickness of its slice, and a voxel is inside if its centre is.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/formats/dicom_files/records.h"
#include "host/formats/dicom_segments/planes.h"

namespace kigata::dicom {

/// On the grid of the scan whose slices the contours lie in, widened where they pass its edge; without one,
/// on a grid made for them. Warns of each structure that is left out. Throws InputError if none encloses
/// anything.
VolumePtr labels_of_structure_set(StructureSetRecord set, const GridHints& hints, Feedback& feedback);

}  // namespace kigata::dicom
