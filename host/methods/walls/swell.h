// Gives solids that share walls the volumes that they should have.
#pragma once

#include <span>

#include "host/methods/walls/walls.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

/// Swells or shrinks each solid towards its entry in `volumes`, in cubic millimetres, as far as
/// `options.most_swell` and the tether to `unsmoothed` allow. The points are written in place.
void swell_to_volumes(Walls& walls, const WallVertices& located, const Points& unsmoothed,
                      std::span<const double> volumes, const SmoothingOptions& options);

}  // namespace kigata
