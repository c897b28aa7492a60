// Where the points of a stocking order are. A tape's extreme is often flat, so each is a weighted mean of the
// heights near it: noise then moves it little.
#pragma once

#include <optional>

#include "host/limbs/sheet/sheet.h"

namespace kigata {

/// Nothing if the scan ends below it.
std::optional<double> crotch_height(const FittedBody& body);

struct LegLevels {
  double ankle = 0, achilles = 0, calf = 0, knee = 0;
};

/// `crotch` may be a guess.
LegLevels find_levels(std::span<const ProfileLevel> profile, double crotch, double inner_ankle);

/// The height of the greatest girth within `range` if `sign` is 1, and of the least if it is -1.
double extreme_height(std::span<const ProfileLevel> profile, Interval range, double sign);

}  // namespace kigata
