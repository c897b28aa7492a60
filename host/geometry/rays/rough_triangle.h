// A quick test in single precision that rules out nearly all pairs of triangles whose boxes overlap, and
// never one that `pass_through` would accept. Most such pairs are neighbours.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>

#include "host/geometry/rays/box_grid.h"

namespace kigata {

/// How a triangle lies to another's plane. With a shared vertex and the other two corners clearly on opposite
/// sides, it is `rising` or `falling` by the side of the corner after the shared one. Two triangles that both
/// rise or both fall leave that vertex in opposite directions along the line where their planes meet.
enum class Straddle : uint8_t { no, rising, falling, maybe };

inline bool may_cross(Straddle a_to_b, Straddle b_to_a) {
  const auto bit = [](Straddle a, Straddle b) { return 4 * static_cast<int>(a) + static_cast<int>(b); };
  using enum Straddle;
  const int crossing = 1 << bit(rising, falling) | 1 << bit(falling, rising) | 1 << bit(rising, maybe) |
                       1 << bit(maybe, rising) | 1 << bit(falling, maybe) | 1 << bit(maybe, falling) |
                       1 << bit(maybe, maybe);
  return (crossing >> bit(a_to_b, b_to_a) & 1) != 0;
}

class RoughTriangle {
 public:
  RoughTriangle() = default;
  RoughTriangle(const Mesh& mesh, size_t triangle) {
    const auto [a, b, c] = mesh.triangle(triangle);
    const auto vertex = [&](size_t corner) {
      return static_cast<int32_t>(mesh.corners[3 * triangle + corner]);
    };
    x_ = Float4{a.x, b.x, c.x, 0};
    y_ = Float4{a.y, b.y, c.y, 0};
    z_ = Float4{a.z, b.z, c.z, 0};
    vertices_ = Int4{vertex(0), vertex(1), vertex(2), 0};
    normal_ = cross(b - a, c - a);
    const Vec3f u = abs(b - a);
    const Vec3f v = abs(c - a);
    // Shewchuk's bound for the determinant, 4.2e-7 in float, rounded up.
    constexpr float relative_error = 5e-7F;
    error_ =
        relative_error * largest(Vec3f{u.y * v.z + u.z * v.y, u.z * v.x + u.x * v.z, u.x * v.y + u.y * v.x});
    size_ = dot(u + v, Vec3f{1, 1, 1});
  }

  /// It has no branches. The answer means something only if the two boxes overlap.
  Straddle straddles(const RoughTriangle& other) const {
    const Float4 heights = (x_ - other.x_[0]) * other.normal_.x + (y_ - other.y_[0]) * other.normal_.y +
                           (z_ - other.z_[0]) * other.normal_.z;
    const float doubt = other.error_ * (size_ + other.size_) + std::numeric_limits<float>::min();
    const Int4 is_shared = (vertices_ == other.vertices_[0]) | (vertices_ == other.vertices_[1]) |
                           (vertices_ == other.vertices_[2]);
    const Int4 bits =
        ((~(heights < -doubt) & Int4{1, 2, 4, 0}) | (~(heights > doubt) & Int4{8, 16, 32, 0})) & ~is_shared;
    const auto halves = std::bit_cast<std::array<uint64_t, 2>>(bits);
    const uint64_t folded = halves[0] | halves[1];
    return by_sides[static_cast<uint32_t>(folded | folded >> 32)];
  }

 private:
  /// By three bits for the corners that may be above the plane, and then three for those that may be below.
  static constexpr std::array<Straddle, 64> by_sides = [] {
    std::array<Straddle, 64> table{};
    for (uint32_t sides = 0; sides < table.size(); ++sides) {
      const uint32_t above = sides % 8;
      const uint32_t below = sides / 8;
      if (above == 0 || below == 0 || std::has_single_bit(above | below)) continue;
      const bool below_follows_above = below == above * 2 % 7;
      table[sides] = !std::has_single_bit(above) || !std::has_single_bit(below) ? Straddle::maybe
                     : below_follows_above                                      ? Straddle::rising
                                                                                : Straddle::falling;
    }
    return table;
  }();

  Float4 x_, y_, z_;  ///< A corner in each lane.
  Int4 vertices_;
  Vec3f normal_;
  float error_;  ///< Of a height over the plane, for each millimetre that the point is away along the axes.
  float size_;   ///< At least the sum of the box's sides.
};

}  // namespace kigata
