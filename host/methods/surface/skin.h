#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// The smoothed outside of the largest thing in a CT, an MR or a mask.
Mesh extract_skin(const VolumePtr& volume, Job& job);

}  // namespace kigata
