// The sheet's picture of a limb: its silhouette with each tape, drawn straight whatever its pose was.
#pragma once

#include "host/limbs/sheet/sheet.h"
#include "host/render/drawing/chart.h"

namespace kigata::limbs {

/// From the front and from the side, in the width of `area`, whose y is the limb's `length_to`. What the scan
/// bears out is filled, and the rest of the template is only outlined.
void draw_limb(const LimbSheet& sheet, const Tape& tape, const Chart& area, Drawing& drawing);

}  // namespace kigata::limbs
