// Reads the tubes of a scan as limbs: joins them at bent knees and elbows, and rates each as a leg and as an
// arm.
#pragma once

#include "host/limbs/anatomy/foot.h"

namespace kigata::limbs {

/// One way to read some tubes as a limb, in millimetres.
struct Trace {
  Stations stations;          ///< From the far end towards the trunk.
  std::vector<size_t> tubes;  ///< Which they are.

  Line lower;            ///< Along the shank or forearm, from abreast of the first station towards the trunk.
  size_t narrowest = 0;  ///< The station at the ankle or the wrist, if there is one.
  std::optional<FootSign> foot;
  std::optional<double> tip;  ///< How far before the first station the limb ends in skin, if it does.

  /// Log-likelihoods. Above zero it is more like that limb than not.
  double as_leg = 0, as_arm = 0;

  double ankle_radius() const { return stations[narrowest].radius; }
  bool has_hand() const;
  /// `lower`, from where a foot would be.
  Line shank() const;
  /// `foot` must be there.
  FootedShank footed() const { return {shank(), ankle_radius(), *foot}; }
  /// The line of its last 150 mm.
  Line upper() const;
  void move_into(const Frame& frame);
};

/// A trace for each end of each tube, with the tubes that continue it.
std::vector<Trace> trace_limbs(std::span<const Stations> tubes, const CloudIndex& scan);

/// Where a limb is most sharply bent.
struct Corner {
  Vec3d place;  ///< Where the lines of its two segments meet.
  Line lower, upper;

  double degrees() const { return degrees_between(lower.direction, upper.direction); }
};

/// Among the stations from `first` on, and within `reach` millimetres of it. Nothing if there are too few.
std::optional<Corner> find_corner(const Stations& stations, size_t first, double reach);

}  // namespace kigata::limbs
