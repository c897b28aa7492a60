// Sorts the frames of many files into stacks, and places a stack in the patient.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/formats/dicom/records.h"
#include "host/geometry/volume/geometry.h"

namespace kigata::dicom {

struct ImageFile {
  std::string name;
  size_t key = 0;  ///< Distinct for each file.
  FileRecord record;
};

struct Slice : FrameRecord {
  std::shared_ptr<const ImageFile> file;
  uint32_t frame = 0;
};

/// Parallel slices of one series and size, no two at one place, in rising order along their normal.
struct Stack {
  std::vector<Slice> slices;
  size_t repeats = 0;  ///< Images that were left out because another was at their place.

  const FileRecord& record() const { return slices[0].file->record; }
  bool is_placed() const;
};

/// Best first: scans before localizers and images with no place, then by number of slices. Of two copies of
/// an image, the earlier in `slices` is kept.
std::vector<Stack> sort_into_stacks(const std::vector<Slice>& slices);

/// From positions and orientations alone. `spacing` is used where those are missing. Warns of gaps.
Geometry stack_geometry(const Stack& stack, std::optional<Vec3d> spacing, Feedback& feedback);

}  // namespace kigata::dicom
