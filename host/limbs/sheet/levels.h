// Finds the places on a girth profile where a tape is laid. An extreme is often flat, so each is a weighted
// mean of the places near it: noise then moves it little.
#pragma once

#include "host/limbs/sheet/tape.h"

namespace kigata::limbs {

/// One section of a limb, or of the trunk.
struct ProfileLevel {
  double place = 0;  ///< Along the axis, or over the floor, in millimetres.
  Turn turn;
  double volume =
      0;  ///< From the first level, in millilitres. Differences hold only between measured levels.
};

using Profile = std::vector<ProfileLevel>;

enum class Extreme : int8_t { least = -1, greatest = 1 };

/// Where the girth is least or greatest within `range`. Where it hardly varies, as on a swollen ankle, the
/// result tends to `usual`. Nothing if the scan ends before the girth has turned.
std::optional<Estimate> find_extreme(const Profile& profile, Interval range, Extreme extreme, Estimate usual);

/// Where the girth has gone `share` of the way from that at `range.low` to that at `range.high`.
double find_girth_between(const Profile& profile, Interval range, double share);

/// Interpolated, whether or not it was measured there. The profile has at least two levels.
double girth_at(const Profile& profile, double place);
double volume_at(const Profile& profile, double place);

/// The longest stretch within `range` in which every level was measured; nothing if there are not two in a
/// row.
std::optional<Interval> longest_measured(const Profile& profile, Interval range);

}  // namespace kigata::limbs
