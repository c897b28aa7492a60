// Triangulation of one polygon, for faces read from files and for the caps of holes and cuts.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// Ear clipping takes time with the square of the sides, so a larger concave face is refused.
inline constexpr size_t max_concave_polygon_sides = 20'000;

/// Fills `corners` with the n - 2 triangles of a polygon of n vertices, n at least 3. They run the same way
/// as the polygon, which may be concave, not quite flat, or joined to its holes by seams. One that crosses
/// itself still gets its triangles, but they overlap. Throws InputError if it is not strictly convex and has
/// more than `most_concave_sides`.
void triangulate_polygon(const Points& points, std::span<const uint32_t> polygon, std::span<uint32_t> corners,
                         size_t most_concave_sides = max_concave_polygon_sides);

}  // namespace kigata
