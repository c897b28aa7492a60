// Smooths the seams between walls as curves.
#pragma once

#include "host/methods/walls/walls.h"
#include "kernels/relax/smoothing_options.h"

namespace kigata {

/// Lessens the seams' bending, which unlike averaging does not shrink them. The points are written in place.
void smooth_seams(Walls& walls, const WallVertices& located, const SmoothingOptions& options);

}  // namespace kigata
