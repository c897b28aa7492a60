// The fields by which 3D Slicer names the segments of a .seg.nrrd, such as Segment0_Name. ITK carries the
// same fields into MetaImage.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/formats/volumes/text_header.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

bool has_slicer_segments(const HeaderFields& fields);

/// Throws InputError for a field that is not valid, or a layer that is not among the file's `layers`.
std::vector<Segment> read_slicer_segments(const HeaderFields& fields, uint32_t layers);

/// A line for each field, with `separator` between its key and its value.
std::string slicer_segment_lines(std::span<const Segment> segments, std::string_view separator);

}  // namespace kigata
