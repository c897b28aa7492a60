// Profiles of girth and area along a limb, and its volumes.
#pragma once

#include "host/limbs/sheet/sheet.h"

namespace kigata::limbs {

inline constexpr double profile_step = 10;

/// The multiples of `profile_step` within a range.
std::vector<double> profile_places(Interval range);

/// Square to the axis, from the far joint or the end of the limb to its root.
Profile square_profile(const Limb& limb, double root, const Tape& tape);

/// In level planes, from the ankle to the crotch.
Profile level_profile(const Limb& leg, double root, const Tape& tape);

/// Withheld unless every level within the range, and the next beyond each end, was measured.
LimbVolume volume_within(const Profile& profile, Interval range);

/// The clinics' sum of truncated cones between girths at rising places, in millilitres.
double cone_volume(std::span<const double> places, std::span<const double> girths);

}  // namespace kigata::limbs
