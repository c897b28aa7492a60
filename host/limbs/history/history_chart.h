// The chart of a patient's limbs over their visits.
#pragma once

#include "host/limbs/history/history.h"
#include "host/render/drawing/drawing.h"

namespace kigata::limbs {

/// Volumes and their changes by date, and where along each limb the girth has changed.
Drawing draw_history(const History& history);

}  // namespace kigata::limbs
