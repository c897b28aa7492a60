// The smooth outline of a limb in one plane across it, in millimetres.
#pragma once

#include "host/limbs/scan/cloud_index.h"

namespace kigata::limbs {

/// A star-shaped curve whose radius is a short Fourier series in the direction from its centre.
struct Outline {
  PlanePoint centre;
  double mean_radius = 0;
  std::array<PlanePoint, 3> harmonics{};  ///< The coefficients of two, three and four periods.
  double coverage = 0;                    ///< The share of it that the scan shows.
  double misfit = 0;                      ///< The root mean square distance of the skin from it.
  PlanePoint lean;                        ///< How far the limb's middle moves for each millimetre along z.

  /// Towards the middle of the widest gap in the scan, with half its angle in radians as its length.
  PlanePoint gap;

  /// `direction` has unit length.
  double radius(PlanePoint direction) const;
  PlanePoint point_towards(PlanePoint direction) const { return centre + direction * radius(direction); }

  /// The distance along the ray from the centre; negative inside.
  double gap_to(PlanePoint point) const {
    const double reach = length(point - centre);
    return reach - radius((point - centre) / (reach + 1e-9));
  }
};

/// Moves `guess` onto the skin in the frame's xy plane. Its centre must be inside the limb. Where the scan
/// shows nothing, the outline keeps the guess's shape.
Outline fit_outline(Outline guess, const CloudIndex& scan, const Frame& plane);

/// An outline for every `step` along a limb or up the trunk, each in the frame of its own plane.
struct Outlines {
  static constexpr double step = 10;

  double first = 0;
  std::vector<Outline> all;

  double along(size_t index) const { return first + step * static_cast<double>(index); }
  double last() const { return along(all.size() - 1); }

  /// Interpolated between the two nearest; beyond the ends, theirs. There must be at least one.
  Outline at(double along) const;
  /// The same, averaged over 40 mm.
  Outline smoothed_at(double along) const;
};

}  // namespace kigata::limbs
