// Finds the largest plane in a cloud, such as a floor, a wall or a table, by random sample consensus:
// Fischler and Bolles, "Random Sample Consensus".
#pragma once

#include "host/methods/fit/cloud.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// Whether the point is within `tolerance` of the plane, with its normal within 20 degrees of either side's.
bool lies_in(const Plane& plane, double tolerance, const ScanPoint& point);

/// The plane that the most points lie in, fitted to them by least squares.
Plane largest_plane(const Cloud& cloud, double tolerance);

}  // namespace kigata
