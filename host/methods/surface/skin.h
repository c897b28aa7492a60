// The outer surface of a person in a volume, for the stages that otherwise take a 3D scan.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/methods/surface/level.h"

namespace kigata {

/// The smoothed outside of the largest thing in a CT, an MR or a mask: closed, without cavities, in LPS.
Mesh extract_skin(const VolumePtr& volume, Job& job);

}  // namespace kigata
