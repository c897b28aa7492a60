// Inside and outside for all the points of a regular grid, by winding number.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Tells the inside of a closed mesh on a grid, by how often it winds round each point. Unlike a flood from
/// outside, that keeps cavities; and it is right where the mesh crosses itself.
class WindingGrid {
 public:
  /// Point (i, j, k) lies at `step * (i, j, k)`, relative to the mesh's origin. The mesh must not be empty,
  /// and must lie within 100,000 steps of that origin.
  WindingGrid(const Mesh& mesh, double step);

  bool is_inside(int32_t x, int32_t y, int32_t z) const;

  /// Bit i is set if point (x, y, z + i) is inside.
  uint8_t eight_inside(int32_t x, int32_t y, int32_t z) const;

 private:
  struct Crossing {
    int32_t y;
    int32_t above;    ///< The first point of the column past the surface.
    int32_t winding;  ///< The winding number from that point up.
  };

  /// The columns at one x.
  struct Sheet {
    std::vector<Crossing> crossings;  ///< Sorted by y and then height.
    /// Where each column's crossings start, from the y of the first crossing to one past that of the last.
    std::vector<uint32_t> starts;
  };

  /// The crossings of one column, from below.
  std::span<const Crossing> column(int32_t x, int32_t y) const;
  void add_triangle(const std::array<Vec3f, 3>& triangle, double step);

  int32_t first_x_;
  std::vector<Sheet> by_x_;
};

}  // namespace kigata
