// Flat caps for the openings that a plane cuts in a closed surface.
#pragma once

#include <cstdint>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// The vertices of a closed path, at least three. The first is not repeated at the end.
using Loop = std::vector<uint32_t>;

/// Triangles for the flat region that `loops` bound, seen against `normal`: outlines run anticlockwise and
/// holes clockwise. Each side of a loop gets exactly one triangle, whatever the geometry. Where loops cross,
/// that takes vertices in their middles, which are numbered after `points` and appended to `extra`.
std::vector<uint32_t> cap_loops(const Points& points, const std::vector<Loop>& loops, Vec3d normal,
                                std::vector<Vec3f>& extra);

}  // namespace kigata
