// Everything in a scan that is shaped like part of a limb, whichever way it lies.
#pragma once

#include "host/limbs/outline/outline.h"

namespace kigata::limbs {

/// One section of a tube, in millimetres.
struct Station {
  Vec3d centre;
  double radius = 0;
  double half_width = 0;            ///< Its larger half-axis.
  double coverage = 0, misfit = 0;  ///< Those of its outline.
};

/// Stations about 10 mm apart.
using Stations = std::vector<Station>;

/// The nearly straight tubes of a limb's thickness: shanks, thighs and arms, but also necks and table legs. A
/// limb is one tube, or several where it is sharply bent or not seen for some way. No two overlap.
std::vector<Stations> find_tubes(const CloudIndex& scan);

/// A straight line through a point.
struct Line {
  Vec3d point, direction;  ///< The direction has unit length.

  double along(Vec3d place) const { return dot(place - point, direction); }
  Vec3d at(double along) const { return point + direction * along; }
  double distance_to(Vec3d place) const { return length(place - at(along(place))); }
  /// The point of this line that is nearest to another, which must not be parallel.
  Vec3d nearest_to(const Line& other) const;
};

/// The least-squares line through two or more stations, directed from the first to the last.
Line line_through(std::span<const Station> stations);

/// The station whose centre is nearest to a point. There must be at least one.
const Station& nearest_station(std::span<const Station> stations, Vec3d point);

}  // namespace kigata::limbs
