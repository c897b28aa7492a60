#pragma once

#include "host/limbs/scan/cloud.h"

namespace kigata {

/// A large plane in a scan: a floor, a platform or a wall. Its normal points to where most of the rest is.
struct Flat {
  Plane plane;
  double thickness = 0;  ///< Nearly all of its points are within this of the plane.
  double area = 0;
  bool is_outside = false;  ///< It is thin, and most of the rest is on one side.

  bool holds(const ScanPoint& point) const {
    return std::abs(dot(plane.normal, point.position.as<double>()) - plane.height) <= thickness;
  }
};

/// Up to four, in the scan's own units, whatever those are.
std::vector<Flat> find_flats(const Cloud& cloud);

}  // namespace kigata
