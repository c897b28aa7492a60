// The large planes in a scan: a floor, a turntable, a wall, a couch or a seat.
#pragma once

#include "host/limbs/scan/cloud.h"
#include "kernels/slice/planes.h"

namespace kigata::limbs {

struct Flat {
  Plane plane;                ///< Its normal has either sign.
  std::vector<Vec3d> places;  ///< Some of its points, which tell how far it extends.
  double area = 0;            ///< In square millimetres, without its rim.

  double height_of(Vec3d point) const { return dot(plane.normal, point) - plane.height; }
};

/// Finds the flats of a coarse cloud by random sample consensus, and takes their points out of it.
std::vector<Flat> take_out_flats(Cloud& coarse);

}  // namespace kigata::limbs
