// Splits a label map into a mask for each label, ready for the polygonizer.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/volume/labels.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// One label of a label map.
struct LabelMask {
  int64_t value = 0;
  uint32_t layer = 0;  ///< Labels overlap only if their layers differ.
  Part part;           ///< Its name and colour.
  Runs runs;           ///< There is at least one.
};

struct LabelMasks {
  Geometry geometry;  ///< Of the whole label map.
  std::vector<LabelMask> masks;
};

/// `which` is "all", a label's value, or a segment's name. The masks are ordered by layer, then value. Throws
/// InputError, listing the labels, for one that the volume does not have.
LabelMasks label_masks(const VolumePtr& volume, std::string_view which, Job& job);

/// One label as a volume of its own, cropped to it.
Level level_of(const LabelMask& mask, const Geometry& geometry);

}  // namespace kigata
