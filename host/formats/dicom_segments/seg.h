// Turns a DICOM SEG (PS3.3 A.51) into a label map.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "host/base/feedback/feedback.h"
#include "host/formats/dicom_files/records.h"
#include "host/formats/dicom_segments/planes.h"

namespace kigata::dicom {

/// Takes a frame's index and its pixels, as `read_frame` gives them. Several threads may call it at once.
using FrameSink = std::function<void(size_t frame, std::span<const std::byte> pixels)>;

/// Passes every frame to the sink, in any order.
using FrameSource = std::function<void(const FrameSink&)>;

/// A fractional pixel is inside from half of the full value. Throws InputError if the frames have no
/// positions, or lie on no one grid.
VolumePtr labels_of_seg(const SegmentationRecord& seg, const FrameSource& frames, const GridHints& hints,
                        Feedback& feedback);

}  // namespace kigata::dicom
