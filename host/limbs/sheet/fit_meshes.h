// The fitted mesh as a visit keeps it.
#pragma once

#include "host/limbs/sheet/tape.h"

namespace kigata::limbs {

Mesh fit_in_scan_coordinates(const FittedBody& body);

/// In the body's frame: blue on the scan, red from 4 mm off it, and grey where the scan has no points.
Mesh fit_coloured_by_residual(const FittedBody& body, const Tape& tape);

}  // namespace kigata::limbs
