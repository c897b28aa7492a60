// A scan reduced to one smoothed point in each small cube: what anatomy is looked for in.
#pragma once

#include "host/limbs/scan/cloud.h"

namespace kigata::limbs {

/// In millimetres, with unsigned normals and without strays. The cubes are 8 mm wide, or wider where the
/// scan is sparse or noisy, and the cloud's `spacing` is their width. Its `noise` is that of the scan.
Cloud coarse_cloud(const Overview& overview, double unit_mm);

}  // namespace kigata::limbs
