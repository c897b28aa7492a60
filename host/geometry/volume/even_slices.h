// Puts a label map with unevenly spaced slices on even ones, since file formats have a single step.
#pragma once

#include "host/geometry/volume/volume.h"

namespace kigata {

/// A view with about the finest of the source's steps, in which each slice is a copy of the nearest one. The
/// rows, the columns and the tilt stay. Null if the slices do not follow one line, or the source has layers.
VolumePtr on_even_slices(const VolumePtr& labels);

}  // namespace kigata
