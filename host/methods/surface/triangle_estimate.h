// Tells from a sample of slices that a surface is too large to hold, before any of it is made.
#pragma once

#include <cstdint>

#include "host/methods/surface/level.h"

namespace kigata {

/// Whether the surface has more than so many triangles, beyond reasonable doubt. It reads 16 slices, and 256
/// more if those suggest it. It says no for a stack too short to repay that, and for a stream.
bool surely_exceeds(const Level& level, uint64_t triangles);

}  // namespace kigata
