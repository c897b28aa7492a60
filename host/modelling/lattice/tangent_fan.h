#pragma once

#include <span>

#include "kernels/core/vec3.h"

namespace kigata {

/// Makes unit vectors of `tangents` in the plane at right angles to `normal`. If they do not then go round
/// once anticlockwise, with every angle clear of 0 and 180 degrees, it turns them until they do, because
/// patches would fold there. In an open fan the first and last stay; a closed one ends with its first again.
void arrange_fan(std::span<Vec3d> tangents, Vec3d normal, bool is_closed);

}  // namespace kigata
