// Each cell of a fine grid starts with all bits set, and each triangle clears some in the cells that its box
// touches. The suspects are the triangles that touch a cell with none left. In the search for folds, a bit is
// a direction that all of the cell's triangles face: Volino and Magnenat-Thalmann, "Efficient Self-Collision
// Detection on Smoothly Discretized Surface Animations using Geometrical Shape Regularity".
#include "host/geometry/rays/crossing_suspects.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <numbers>
#include <vector>

#include "host/geometry/rays/box_grid.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Which of 32 evenly spread directions a normal faces, from a table over the octahedral map of the sphere.
class FacedDirections {
 public:
  FacedDirections() {
    // A normal is within 4 degrees of its entry's, so two that face one direction are within 130.
    const float least_cosine = std::cos(61 * std::numbers::pi_v<float> / 180);
    constexpr float golden_angle = 2.3999632F;
    constexpr uint32_t directions = 32;
    for (uint32_t bit = 0; bit < directions; ++bit) {
      const auto turn = static_cast<float>(bit);
      const float height = 1 - (2 * turn + 1) / directions;
      const float radius = std::sqrt(1 - height * height);
      const Vec3f direction{radius * std::cos(golden_angle * turn), radius * std::sin(golden_angle * turn),
                            height};
      for (size_t entry = 0; entry < table_.size(); ++entry)
        table_[entry] |= static_cast<uint32_t>(dot(normal_of(entry), direction) > least_cosine) << bit;
    }
  }

  /// The normal may have any length. A triangle without area faces no way.
  uint32_t operator()(Vec3f normal) const {
    const float size = std::abs(normal.x) + std::abs(normal.y) + std::abs(normal.z);
    if (!std::isnormal(size)) return 0;
    const auto step = [&](float value) { return static_cast<uint32_t>(value / size * half + (half + 0.5F)); };
    return table_[(static_cast<size_t>(normal.z < 0) * side + step(normal.y)) * side + step(normal.x)];
  }

 private:
  static constexpr size_t side = 65;
  static constexpr float half = (side - 1) / 2.0F;

  static Vec3f normal_of(size_t entry) {
    const float x = static_cast<float>(entry % side) / half - 1;
    const float y = static_cast<float>(entry / side % side) / half - 1;
    const float z = std::max(1 - std::abs(x) - std::abs(y), 0.0F);
    return normalized(Vec3f{x, y, entry < side * side ? z : -z});
  }

  std::array<uint32_t, 2 * side * side> table_{};
};

/// The cells of a grid, each with a set of bits. Any number of threads may clear bits at once.
template <class Bits>
class CellBits {
 public:
  CellBits(const BoxGrid& grid, size_t triangle_count)
      : grid_(grid), bits_(grid.size(), static_cast<Bits>(~Bits{})), most_visits_(16 * triangle_count) {}

  /// Clears all but `kept` in the cells of a box.
  void keep_only(const FloatBox& box, Bits kept) {
    const CellRange range = grid_.cells_of(box);
    const auto clear = [&](uint32_t cell) {
      if ((load(cell) & ~kept) != 0) std::atomic_ref(bits_[cell]).fetch_and(kept, std::memory_order_relaxed);
    };
    if (is_small(range)) {
      Bits all = 0;
      for_corners(range, [&](uint32_t cell) { all |= load(cell); });
      if ((all & ~kept) != 0) for_corners(range, clear);
    } else if (can_afford(range)) {
      BoxGrid::for_each(range, [&](Int4 cell) { clear(grid_.number(cell)); });
    }
  }

  /// Whether a box touches a cell that has no bits left.
  bool touches_cleared(const FloatBox& box) {
    const CellRange range = grid_.cells_of(box);
    Bits least = 1;
    if (is_small(range)) {
      for_corners(range, [&](uint32_t cell) { least = std::min(least, bits_[cell]); });
    } else if (can_afford(range)) {
      BoxGrid::for_each(range, [&](Int4 cell) { least = std::min(least, bits_[grid_.number(cell)]); });
    }
    return least == 0;
  }

  /// Whether huge boxes, which the grid was not made for, have been skipped. Then the bits mean nothing.
  bool gave_up() const { return visits_ > most_visits_; }

 private:
  Bits load(uint32_t cell) { return std::atomic_ref(bits_[cell]).load(std::memory_order_relaxed); }

  static bool is_small(const CellRange& range) {
    const Int4 reach = range.last - range.first;
    return (reach[0] | reach[1] | reach[2]) <= 1;
  }

  /// Visits the eight corners of a range, even if they are one cell, which is faster than finding that out.
  template <class Visit>
  void for_corners(const CellRange& range, const Visit& visit) const {
    const Int4 reach = range.last - range.first;
    const auto x = static_cast<uint32_t>(reach[0]);
    const uint32_t y = static_cast<uint32_t>(reach[1]) * grid_.row_step();
    const uint32_t z = static_cast<uint32_t>(reach[2]) * grid_.layer_step();
    const auto visit_layer = [&](uint32_t first) {
      visit(first);
      visit(first + x);
      visit(first + y);
      visit(first + x + y);
    };
    visit_layer(grid_.number(range.first));
    visit_layer(grid_.number(range.first) + z);
  }

  bool can_afford(const CellRange& range) {
    constexpr size_t not_worth_counting = 256;
    return range.size() <= not_worth_counting || (visits_ += range.size()) <= most_visits_;
  }

  BoxGrid grid_;
  HostBuffer<Bits> bits_;
  size_t most_visits_;
  std::atomic<size_t> visits_ = 0;
};

template <class Bits>
[[gnu::flatten]] void list_touching_cleared(const TriangleReader reader, std::span<const uint32_t> triangles,
                                            CellBits<Bits>& cells, std::vector<uint32_t>& touching) {
  for (const uint32_t triangle : triangles) {
    if (cells.touches_cleared(reader.box(triangle))) touching.push_back(triangle);
  }
}

template <class Bits>
HostBuffer<uint32_t> triangles_touching_cleared(const TriangleReader& reader,
                                                std::span<const uint32_t> triangles, CellBits<Bits>& cells) {
  std::vector<std::vector<uint32_t>> blocks(block_count(triangles.size()));
  parallel_blocks(triangles.size(), [&](size_t block, size_t begin, size_t end) {
    list_touching_cleared(reader, triangles.subspan(begin, end - begin), cells, blocks[block]);
  });
  if (cells.gave_up()) return HostBuffer<uint32_t>(triangles);
  size_t count = 0;
  for (const std::vector<uint32_t>& block : blocks) count += block.size();
  HostBuffer<uint32_t> touching(count);
  uint32_t* end = touching.data();
  for (const std::vector<uint32_t>& block : blocks) end = std::ranges::copy(block, end).out;
  return touching;
}

[[gnu::flatten]] void keep_faced_directions(const TriangleReader reader, std::span<const uint32_t> triangles,
                                            CellBits<uint32_t>& cells) {
  static const FacedDirections faced_directions;
  for (const uint32_t triangle : triangles) {
    const Float4 a = reader.corner(triangle, 0);
    const Float4 b = reader.corner(triangle, 1);
    const Float4 c = reader.corner(triangle, 2);
    const Float4 u = b - a;
    const Float4 v = c - a;
    cells.keep_only(TriangleReader::box_of(a, b, c),
                    faced_directions(cross(Vec3f{u[0], u[1], u[2]}, Vec3f{v[0], v[1], v[2]})));
  }
}

/// Smaller cells leave fewer suspects, but more boxes then span three of them.
constexpr float boxes_per_fine_cell = 3;

}  // namespace

HostBuffer<uint32_t> triangles_near_flagged(const Mesh& mesh, std::span<const uint32_t> triangles,
                                            std::span<const uint8_t> flagged) {
  const HostBuffer<uint32_t> chosen =
      parallel_select(triangles.size(), [&](size_t i) { return flagged[triangles[i]] != 0; });
  if (chosen.empty()) return {};
  if (chosen.size() > triangles.size() / 2) return HostBuffer<uint32_t>(triangles);
  const TriangleReader reader(mesh);
  CellBits<uint8_t> cells(
      BoxGrid::fitted(reader, triangles, all_of_space, boxes_per_fine_cell, 2 * triangles.size()),
      triangles.size());
  parallel_for(chosen.size(), [&](size_t i) { cells.keep_only(reader.box(triangles[chosen[i]]), 0); });
  return triangles_touching_cleared(reader, triangles, cells);
}

HostBuffer<uint32_t> triangles_in_folds(const Mesh& mesh, std::span<const uint32_t> triangles) {
  if (triangles.empty()) return {};
  const TriangleReader reader(mesh);
  CellBits<uint32_t> cells(
      BoxGrid::fitted(reader, triangles, all_of_space, boxes_per_fine_cell, 2 * triangles.size()),
      triangles.size());
  parallel_blocks(triangles.size(), [&](size_t, size_t begin, size_t end) {
    keep_faced_directions(reader, triangles.subspan(begin, end - begin), cells);
  });
  return triangles_touching_cleared(reader, triangles, cells);
}

}  // namespace kigata
