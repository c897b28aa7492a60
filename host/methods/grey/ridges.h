// Finds thin walls of bone that show as a faint bright sheet within soft tissue.
#pragma once

#include <vector>

#include "host/methods/grey/sheet_point.h"

namespace kigata {

/// The crests of sheets that are brighter than soft tissue and its noise, and that lead to `bone`.
std::vector<SheetPoint> find_bone_ridges(const GreyGrid& grey, const BitMask& bone, CtScale scale, Job& job);

}  // namespace kigata
