// Finds thin walls of bone beside air, such as those of the sinuses. The air's blur hides them altogether.
#pragma once

#include <vector>

#include "host/methods/grey/sheet_point.h"

namespace kigata {

/// Where `bone` lines a space of air, the gaps in that lining that are up to 16 mm wide.
std::vector<SheetPoint> find_lining_gaps(const GreyGrid& grey, const BitMask& bone, CtScale scale, Job& job);

}  // namespace kigata
