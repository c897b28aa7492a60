// Fills the contours that a structure has in one plane: which pixel centres do they enclose?
#pragma once

#include <cstdint>
#include <vector>

#include "host/formats/dicom_segments/planes.h"
#include "host/geometry/volume/labels.h"

namespace kigata::dicom {

/// A closed polygon in pixel coordinates. The pixel centres that it encloses must lie in the grid.
struct PixelContour {
  std::vector<PixelPoint> points;
  bool is_xor = false;

  bool operator==(const PixelContour&) const = default;
};

/// How often the contour's edges cross a row of pixel centres, which is what filling it costs.
uint64_t count_row_crossings(const PixelContour& contour);

/// The runs of the enclosed pixels, with 0 as their slice (PS3.3 C.8.8.6.3).
///
/// Each contour is filled by the even-odd rule, so a keyhole's channel leaves no trace and its loop is a
/// hole. An XOR contour inverts what it encloses. Of the others, one that lies within filled pixels is a
/// hole, one within a hole is an island, and those that only overlap are united. A centre on an edge counts
/// on the low side only.
Runs fill_contours(const std::vector<PixelContour>& contours);

}  // namespace kigata::dicom
