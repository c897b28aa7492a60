// The triangles round a vertex, and the fans that they form. With a vertex of its own for each fan, a surface
// that branches or touches itself becomes a manifold.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// Some vertices, rising, and the corners at each, also rising.
struct Stars {
  HostBuffer<uint32_t> vertices;
  IndexLists corners;
};

/// The stars of the vertices whose mark is not 0.
Stars find_stars(std::span<const uint32_t> corners, std::span<const uint8_t> is_marked);

/// A triangle as seen from one of its corners.
struct FanMember {
  uint32_t corner;
  uint32_t next, previous;  ///< Its other two vertices.
  uint32_t group;
  uint32_t fan;
};

/// Orders the triangles round one vertex by fan, numbers the fans from 0, and returns how many there are. Two
/// triangles are in one fan if they have the same group and lie on either side of an edge from the vertex, or
/// if a chain of such pairs links them.
uint32_t sort_into_fans(std::span<FanMember> members);

}  // namespace kigata
