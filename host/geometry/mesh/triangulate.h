#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// Ear clipping takes time with the square of the sides.
inline constexpr size_t max_concave_polygon_sides = 20'000;

/// Fills `corners` with the n - 2 triangles of a polygon of n vertices. The polygon may be concave, not quite
/// flat, or joined to its holes by seams.
void triangulate_polygon(const Points& points, std::span<const uint32_t> polygon, std::span<uint32_t> corners,
                         size_t most_concave_sides = max_concave_polygon_sides);

}  // namespace kigata
