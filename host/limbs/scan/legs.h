// Finds and follows two standing legs in an upright cloud, in millimetres over the floor.
#pragma once

#include <array>
#include <optional>

#include "host/limbs/scan/layers.h"
#include "host/limbs/scan/ring.h"

namespace kigata {

/// The lowest height at which a leg's outline is free of its foot.
inline constexpr double ankle_top = 110;

/// From `ankle_top` up to `highest`, or to where the points end. In no particular order.
std::optional<std::array<Track, 2>> track_legs(const Layers& layers, double highest);

// From here on the body faces -y, and the left leg is first.

/// The x of the upright plane that parts the legs.
double midline_at(const std::array<Track, 2>& legs, double height);

/// The height from which the front of the body runs on between the thighs. Nothing if the scan ends below.
std::optional<double> find_fork(const Layers& layers, const std::array<Track, 2>& legs);

/// Outlines of the hips and waist, from a little over the fork.
Track track_trunk(const Layers& layers, const std::array<Track, 2>& legs, double fork);

}  // namespace kigata
