// Four numbers in one vector register, on any CPU. Arithmetic and comparisons work lane by lane, and a
// comparison gives -1 for true.
#pragma once

#include <cstdint>

#include "kernels/core/vec3.h"

namespace kigata {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = int32_t __attribute__((vector_size(16)));

/// Each returns `b` in a lane where `a` is not a number.
inline Float4 lane_min(Float4 a, Float4 b) { return a < b ? a : b; }
inline Float4 lane_max(Float4 a, Float4 b) { return a > b ? a : b; }

/// A point in the first three lanes, and back.
inline Float4 in_lanes(Vec3f point) { return Float4{point.x, point.y, point.z, 0}; }
inline Vec3f from_lanes(Float4 lanes) { return {lanes[0], lanes[1], lanes[2]}; }

}  // namespace kigata
