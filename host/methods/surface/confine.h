// Confines a level of a scan to the region of some labels, which may be on another grid.
#pragma once

#include <functional>

#include "host/methods/grey/grey_grid.h"
#include "host/methods/surface/label_masks.h"

namespace kigata {

/// The part of `level` round `labels`, as `confine_to_region` leaves it. `prepare` may first change the grey
/// values. Both geometries are in one space. Throws InputError if the labels do not overlap the scan. Warns
/// if they reach beyond it, and if the grey values place little of the surface.
Level confined_to_labels(Level level, const LabelMasks& labels, const std::function<void(GreyGrid&)>& prepare,
                         Job& job);

}  // namespace kigata
