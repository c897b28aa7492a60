// Opens the segmentations of DICOM input, and finds the scans that they were drawn on.
#pragma once

#include <memory>
#include <vector>

#include "host/base/files/folder.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/dicom/stack.h"

namespace kigata::dicom {

/// Whether a segmentation names the image's series or shares its coordinates. Where either file names no
/// coordinate system, it is enough that they are of one patient.
bool is_drawn_on(const FileRecord& segmentation, const FileRecord& image);

/// Reads `file`, a SEG or an RTSTRUCT in `folder`: on the grid of its scan, if that is among `stacks`.
SegmentationOpener segmentation_opener(std::shared_ptr<const DicomFile> file,
                                       const std::vector<Stack>& stacks, std::shared_ptr<const Folder> folder,
                                       const VolumeReadOptions& options);

/// The same for the first of the ranked `stacks` that is drawn on `scan`. It warns if there are others. Empty
/// if there is none.
SegmentationOpener segmentation_of(const Stack& scan, const std::vector<Stack>& stacks,
                                   const std::vector<SeriesSummary>& series,
                                   std::shared_ptr<const Folder> folder, const VolumeReadOptions& options);

}  // namespace kigata::dicom
