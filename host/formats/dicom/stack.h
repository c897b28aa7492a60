// A stack: the images of one acquisition, which together make a volume.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "host/formats/dicom_files/frames.h"
#include "host/formats/dicom_files/records.h"

namespace kigata::dicom {

/// One frame of one file.
struct Slice : FrameRecord {
  std::shared_ptr<const DicomFile> file;
  uint32_t frame = 0;
};

/// Parallel slices of one series and size, no two at one place, in rising order along their normal. A
/// segmentation is chosen as a stack is, and so it is listed as one that has no slices.
struct Stack {
  std::shared_ptr<const DicomFile> file;  ///< The first slice's, or the segmentation.
  std::vector<Slice> slices;
  std::string acquisition;  ///< What sets it apart within its series, such as "echo 2".
  size_t repeats = 0;       ///< Images that were left out because another was at their place.

  const FileRecord& record() const { return file->record; }
  Kind kind() const { return slices.empty() ? record().kind : slices[0].values.kind; }

  /// Whether the file says where it is in the patient.
  bool is_placed() const { return slices.empty() || slices[0].placement.plane().has_value(); }
};

}  // namespace kigata::dicom
