// Sorts the triangles round a vertex into fans. With a vertex of its own for each fan, a surface that
// branches or touches itself becomes a manifold.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace kigata {

struct Fans {
  std::vector<uint32_t> of_corner;  ///< The fan of each corner at a marked vertex, in the corners' order.
  std::vector<uint32_t> vertices;   ///< The vertex of each fan. They never fall.
};

/// The fans round the vertices that are marked with 1. Two triangles are in one fan if they lie on either
/// side of an edge from its vertex and `may_join` them, or if a chain of such pairs links them. An empty
/// `may_join` allows all.
Fans find_fans(std::span<const uint32_t> corners, std::span<const uint8_t> is_marked,
               const std::function<bool(uint32_t, uint32_t)>& may_join);

}  // namespace kigata
