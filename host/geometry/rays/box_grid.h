// Triangles' bounding boxes, and a uniform grid to bin them in. A point is one vector register, with a fourth
// lane that is not used.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/primitives/lanes.h"

namespace kigata {

struct FloatBox {
  Float4 low, high;

  FloatBox with(const FloatBox& other) const {
    return {lane_min(other.low, low), lane_max(other.high, high)};
  }
  FloatBox within(const FloatBox& other) const {
    return {lane_max(low, other.low), lane_min(high, other.high)};
  }
};

/// The corners of four triangles, one in each lane, by corner and then by axis.
using FourTriangles = std::array<std::array<Float4, 3>, 3>;

/// A mesh's arrays as plain pointers, which an inner loop can keep in registers.
class TriangleReader {
 public:
  explicit TriangleReader(const Mesh& mesh)
      : x_(mesh.points.x.data()),
        y_(mesh.points.y.data()),
        z_(mesh.points.z.data()),
        corners_(mesh.corners.data()) {}

  FloatBox box(size_t triangle) const {
    const auto corner = [&](size_t which) {
      const uint32_t vertex = corners_[3 * triangle + which];
      return Float4{x_[vertex], y_[vertex], z_[vertex], 0};
    };
    return {lane_min(lane_min(corner(0), corner(1)), corner(2)),
            lane_max(lane_max(corner(0), corner(1)), corner(2))};
  }

  FourTriangles four(const std::array<size_t, 4>& triangles) const {
    const auto corner = [&](size_t which) {
      const auto gather = [&](const float* values) {
        const auto of = [&](size_t lane) { return values[corners_[3 * triangles[lane] + which]]; };
        return Float4{of(0), of(1), of(2), of(3)};
      };
      return std::array{gather(x_), gather(y_), gather(z_)};
    };
    return {corner(0), corner(1), corner(2)};
  }

 private:
  const float *x_, *y_, *z_;
  const uint32_t* corners_;
};

/// The cells from `first` to `last` on each axis, both included.
struct CellRange {
  Int4 first, last;

  size_t size() const {
    const Int4 sides = last - first + 1;
    return static_cast<size_t>(sides[0]) * static_cast<size_t>(sides[1]) * static_cast<size_t>(sides[2]);
  }
};

/// The outermost cells reach to infinity, and a greater coordinate never has a lower cell. So boxes that
/// overlap share a cell, whatever the rounding and wherever they are.
class BoxGrid {
 public:
  /// A grid over `region` with `counts` cells along the axes.
  BoxGrid(const FloatBox& region, Int4 counts);

  /// A grid for `triangles`, judged from a sample of them. It covers as much of `limits` as they do. Its
  /// cells are `boxes_per_side` mean boxes wide, or wider if there would be more than `most_cells` of them or
  /// if large boxes would cover too many.
  static BoxGrid fitted(const TriangleReader& reader, std::span<const uint32_t> triangles,
                        const FloatBox& limits, float boxes_per_side, size_t most_cells);

  size_t size() const { return CellRange{Int4{}, counts_ - 1}.size(); }
  Int4 cell_of(Float4 point) const {
    return __builtin_convertvector(lane_min(lane_max((point - low_) * scale_, Float4{}), last_), Int4);
  }
  /// The same for four points' coordinates along one axis.
  Int4 cells_along(size_t axis, Float4 coordinates) const {
    const Float4 cells = lane_max((coordinates - low_[axis]) * scale_[axis], Float4{});
    return __builtin_convertvector(lane_min(cells, Float4{} + last_[axis]), Int4);
  }
  CellRange cells_of(const FloatBox& box) const { return {cell_of(box.low), cell_of(box.high)}; }

  /// Cells are numbered along x, then y, then z.
  uint32_t row_step() const { return static_cast<uint32_t>(counts_[0]); }
  uint32_t layer_step() const { return static_cast<uint32_t>(counts_[0] * counts_[1]); }
  uint32_t number(Int4 cell) const {
    return static_cast<uint32_t>(cell[0] + counts_[0] * (cell[1] + counts_[1] * cell[2]));
  }
  /// The part of space that a cell has, to within rounding. An outermost one ends with the region.
  FloatBox box_of(uint32_t number) const;

  /// Calls `visit(cell)` for each of a range.
  template <class Visit>
  static void for_each(const CellRange& range, const Visit& visit) {
    for (int32_t z = range.first[2]; z <= range.last[2]; ++z) {
      for (int32_t y = range.first[1]; y <= range.last[1]; ++y) {
        for (int32_t x = range.first[0]; x <= range.last[0]; ++x) visit(Int4{x, y, z, 0});
      }
    }
  }

 private:
  Float4 low_, cell_size_, scale_, last_;
  Int4 counts_;
};

inline constexpr FloatBox all_of_space{{-INFINITY, -INFINITY, -INFINITY, 0},
                                       {INFINITY, INFINITY, INFINITY, 0}};

}  // namespace kigata
