// Which cells of a grid the boxes of some triangles touch, worked out once, four triangles at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>
#include <utility>

#include "host/geometry/rays/box_grid.h"
#include "kernels/core/parallel.h"

namespace kigata {

/// A triangle is named by its place in the list. It must be placed before it is asked about.
class PlacedTriangles {
 public:
  /// `mesh` and `triangles` must outlive this.
  PlacedTriangles(const Mesh& mesh, std::span<const uint32_t> triangles, const BoxGrid& grid)
      : reader_(mesh), triangles_(triangles), grid_(grid), footprints_(triangles.size() + 3) {
    for (uint32_t axes = 0; axes < steps_.size(); ++axes)
      steps_[axes] = (axes & 1) + (axes >> 1 & 1) * grid.row_step() + (axes >> 2) * grid.layer_step();
  }

  /// Places the triangles of one of `parallel_blocks`, and shows each four to `also(first, corners)`.
  template <class Also>
  [[gnu::flatten]] void place(size_t begin, size_t end, const Also& also) {
    const TriangleReader reader = reader_;
    const BoxGrid grid = grid_;
    for (size_t i = begin; i < end; i += 4) {
      const auto at = [&](size_t lane) -> size_t { return triangles_[std::min(i + lane, end - 1)]; };
      const FourTriangles corners = reader.four({at(0), at(1), at(2), at(3)});
      const Int4 footprints = footprints_of(corners, grid);
      std::memcpy(&footprints_[i], &footprints, sizeof footprints);
      also(i, corners);
    }
  }

  void place_all() {
    parallel_blocks(triangles_.size(), [&](size_t, size_t begin, size_t end) {
      place(begin, end, [](size_t, const FourTriangles&) {});
    });
  }

  std::span<const uint32_t> triangles() const { return triangles_; }
  const BoxGrid& grid() const { return grid_; }

  /// Whether its box spans more than two cells along an axis, which few do.
  bool is_wide(size_t triangle) const { return footprints_[triangle] == wide; }
  CellRange cells_of(size_t triangle) const { return grid_.cells_of(reader_.box(triangles_[triangle])); }

  /// Calls `visit(cell, begins_before)` once for each of its cells. Bits 0 to 2 of `begins_before` say that
  /// the box begins in an earlier cell along x, y and z.
  template <class Visit>
  void for_each_cell(size_t triangle, const Visit& visit) const {
    if (is_wide(triangle)) [[unlikely]] {
      const CellRange range = cells_of(triangle);
      BoxGrid::for_each(range, [&](Int4 cell) {
        const Int4 bits = (range.first < cell) & Int4{1, 2, 4, 0};
        visit(grid_.number(cell), static_cast<uint32_t>(bits[0] | bits[1] | bits[2]));
      });
      return;
    }
    const uint32_t footprint = footprints_[triangle];
    visit(footprint / 8, 0U);
    for (uint32_t axes = footprint % 8; axes != 0; axes = (axes - 1) & footprint)
      visit(footprint / 8 + steps_[axes], axes);
  }

  /// For a triangle that is not wide: calls `visit(cell)` eight times, with repeats, and so without branches.
  template <class Visit>
  void for_eight_cells(size_t triangle, const Visit& visit) const {
    const uint32_t footprint = footprints_[triangle];
    const uint32_t x = footprint & 1;
    const uint32_t y = steps_[footprint & 2];
    const auto visit_layer = [&](uint32_t first) {
      visit(first);
      visit(first + x);
      visit(first + y);
      visit(first + x + y);
    };
    visit_layer(footprint / 8);
    visit_layer(footprint / 8 + steps_[footprint & 4]);
  }

 private:
  static constexpr uint32_t wide = UINT32_MAX;

  /// A footprint is the number of a box's first cell, times 8, with a bit for each axis along which it has a
  /// second. Or it is `wide`.
  static Int4 footprints_of(const FourTriangles& corners, const BoxGrid& grid) {
    const auto range_along = [&](size_t axis) {
      const auto& [a, b, c] = corners;
      const Int4 first = grid.cells_along(axis, lane_min(lane_min(a[axis], b[axis]), c[axis]));
      return std::pair(first, grid.cells_along(axis, lane_max(lane_max(a[axis], b[axis]), c[axis])) - first);
    };
    const auto [x, reach_x] = range_along(0);
    const auto [y, reach_y] = range_along(1);
    const auto [z, reach_z] = range_along(2);
    const Int4 first =
        x + y * static_cast<int32_t>(grid.row_step()) + z * static_cast<int32_t>(grid.layer_step());
    return (first * 8 + reach_x + reach_y * 2 + reach_z * 4) | ((reach_x | reach_y | reach_z) > 1);
  }

  TriangleReader reader_;
  std::span<const uint32_t> triangles_;
  BoxGrid grid_;
  HostBuffer<uint32_t> footprints_;
  std::array<uint32_t, 8> steps_{};  ///< From a cell to the next along a set of axes.
};

}  // namespace kigata
