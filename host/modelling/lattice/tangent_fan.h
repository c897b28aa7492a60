// Makes the tangents round a point of the surface coplanar and well ordered, as G1 patches need.
#pragma once

#include <span>

#include "kernels/core/vec3.h"

namespace kigata {

/// Projects `tangents` onto the plane at right angles to the unit vector `normal`, and normalises them. If
/// they do not then run anticlockwise, at most once round, with every angle clear of 0 and 180 degrees, it
/// rotates them until they do, because patches would fold there. In an open fan the first and last keep their
/// directions. A closed fan must end with its first tangent again.
void arrange_fan(std::span<Vec3d> tangents, Vec3d normal, bool is_closed);

}  // namespace kigata
