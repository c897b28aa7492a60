// Splits a label map into a mask for each label, ready for the polygonizer.
#pragma once

#include <string_view>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// One label of a label map.
struct LabelMask {
  int64_t value = 0;
  Part part;    ///< Its name and colour.
  Level level;  ///< Of a mask that is cropped to the label.
};

/// `which` is "all", a label's value, or a segment's name. The masks are ordered by layer, then value. Throws
/// InputError, listing the labels, for one that the volume does not have.
std::vector<LabelMask> label_masks(const VolumePtr& volume, std::string_view which, Job& job);

}  // namespace kigata
