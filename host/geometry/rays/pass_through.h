// The exact test of whether two triangles cross.
#pragma once

#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {

/// Touching, and overlap within one plane, do not count. So the two may share corners, or be the same.
bool pass_through(const Triangle<double>& a, const Triangle<double>& b);

}  // namespace kigata
