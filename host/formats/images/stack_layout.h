// What the description of a TIFF says of its pages: which are slices, which are other channels or time
// points, and how large a voxel is. ImageJ, OME and Python's tifffile each have their own form.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "host/formats/images/pages.h"
#include "host/geometry/volume/volume.h"

namespace kigata::images {

/// Pages run through `frames_within` frames, then the slices, then `frames_after` frames.
struct StackLayout {
  /// As the description gives them, so not yet known to be whole or in range. Without one, every page is a
  /// slice.
  double frames_within = 1, slices = 1, frames_after = 1;

  std::array<std::optional<double>, 3> spacing;  ///< Along columns, rows and slices, in millimetres.
  std::string unknown_unit;                      ///< A unit that was named and is no known length.
  Rescale rescale;                               ///< By which ImageJ stores signed 16-bit values.

  double pages() const { return frames_within * slices * frames_after; }
};

/// Throws InputError if the description is OME's and is not valid XML.
StackLayout stack_layout(const ImageFile& file);

}  // namespace kigata::images
