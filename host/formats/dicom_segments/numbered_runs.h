// The last step for both kinds of DICOM segmentation: from each segment's voxels to a label map with names.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <span>

#include "host/formats/dicom_files/records.h"
#include "host/geometry/volume/labels.h"

namespace kigata::dicom {

/// Each segment that may overlap others is compared with them all. Whole-body models have a few hundred.
inline constexpr size_t max_overlapping_segments = 2000;

/// Runs of voxels in all, which keeps the memory under 2 GB. A body's outline in a long CT has 300,000.
inline constexpr uint64_t max_segment_runs = 50'000'000;

/// Throws InputError past `max_segment_runs`.
void check_run_count(uint64_t runs);

/// Throws InputError past the limit: `max_overlapping_segments`, or else `max_labels`.
void check_segment_count(size_t segments, bool may_overlap);

/// By the segment's number in its file. The runs may be in any order, and may share voxels.
using NumberedRuns = std::map<int32_t, Runs>;

/// A segment's value is its number, or the lowest that is free if that is not positive. Segments that overlap
/// go into different layers.
VolumePtr labels_of_runs(NumberedRuns runs, std::span<const SegmentRecord> segments, bool may_overlap,
                         Geometry geometry);

}  // namespace kigata::dicom
