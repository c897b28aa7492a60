// Inside and outside for all the points of a regular grid, by winding number.
#pragma once

#include <array>
#include <cstdint>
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

  /// Bit i is set if point (x, y, z + i) is inside.
  uint8_t eight_inside(int32_t x, int32_t y, int32_t z) const;

 private:
  struct Crossing {
    int32_t y;
    int32_t above;    ///< The first point of the column past the surface.
    int32_t winding;  ///< The winding number from that point up.
  };

  void add_triangle(const std::array<Vec3f, 3>& triangle, double step);

  int32_t first_x_;
  std::vector<std::vector<Crossing>> by_x_;  ///< For each x, sorted by y and then height.
};

}  // namespace kigata
