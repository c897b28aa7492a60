// Turns a range of values into a single threshold, which the polygonizer can take.
#pragma once

#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Floats that are at least 0 where the real value is in `range`, ends included, and that pass through 0
/// where it reaches either end. Padding is NaN. It converts slices as they are read.
VolumePtr depth_in_range(const VolumePtr& source, Interval range);

}  // namespace kigata
