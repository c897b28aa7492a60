// Each cell of a fine grid starts with all bits set, and each triangle clears some in the cells that its box
// touches. The suspects are the triangles that touch a cell with none left. In the search for folds, a bit is
// a direction that all of the cell's triangles face: Volino and Magnenat-Thalmann, "Efficient Self-Collision
// Detection on Smoothly Discretized Surface Animations using Geometrical Shape Regularity".
#include "host/geometry/rays/crossing_suspects.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <limits>
#include <numbers>

#include "host/geometry/rays/box_grid.h"
#include "host/geometry/rays/placed_triangles.h"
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
      for (size_t entry = 1; entry < table_.size(); ++entry)
        table_[entry] |= static_cast<uint32_t>(dot(normal_of(entry), direction) > least_cosine) << bit;
    }
  }

  /// The entries for the normals of four triangles. One without area gets an entry that faces no way.
  static Int4 entries_of(const FourTriangles& corners) {
    const auto side_to = [&](size_t corner) {
      return Vec3<Float4>{corners[corner][0] - corners[0][0], corners[corner][1] - corners[0][1],
                          corners[corner][2] - corners[0][2]};
    };
    const Vec3<Float4> normal = cross(side_to(1), side_to(2));
    const auto magnitude = [](Float4 value) { return lane_max(value, -value); };
    const Float4 scale = half / (magnitude(normal.x) + magnitude(normal.y) + magnitude(normal.z));
    const Float4 x = normal.x * scale + (half + 0.5F);
    const Float4 y = normal.y * scale + (half + 0.5F);
    const Int4 is_valid = (x >= 0) & (x < side) & (y >= 0) & (y < side);
    const auto step = [&](Float4 value) {
      return __builtin_convertvector(is_valid ? value : Float4{}, Int4);
    };
    return (is_valid & (normal.z < 0) & side * side) + step(y) * side + step(x);
  }

  uint32_t operator[](int32_t entry) const { return table_[static_cast<size_t>(entry)]; }

 private:
  static constexpr int32_t side = 65;
  static constexpr float half = (side - 1) / 2.0F;

  static Vec3f normal_of(size_t entry) {
    const float x = static_cast<float>(entry % side) / half - 1;
    const float y = static_cast<float>(entry / side % side) / half - 1;
    const float z = std::max(1 - std::abs(x) - std::abs(y), 0.0F);
    return normalized(Vec3f{x, y, entry < size_t{side} * side ? z : -z});
  }

  /// Entry 0 is a corner of the square, where no normal falls.
  std::array<uint32_t, size_t{2} * side * side> table_{};
};

/// A set of bits for each cell of a grid. Any number of threads may clear bits at once.
template <class Bits>
class CellBits {
 public:
  /// `placed` must outlive this, and names the triangles.
  explicit CellBits(const PlacedTriangles& placed) : placed_(placed), bits_(placed.grid().size()) {
    parallel_blocks(bits_.size(), [&](size_t, size_t begin, size_t end) {
      std::fill(&bits_[begin], bits_.data() + end, std::numeric_limits<Bits>::max());
    });
  }

  /// Clears all but `kept` in the cells of a triangle that has been placed.
  [[gnu::flatten]] void keep_only(size_t triangle, Bits kept) {
    const auto load = [](Bits& bits) { return std::atomic_ref(bits).load(std::memory_order_relaxed); };
    Bits any = 0;
    for_cells(triangle, [&](Bits& bits) { any |= load(bits); });
    if ((any & ~kept) == 0) return;
    for_cells(triangle, [&](Bits& bits) {
      if ((load(bits) & ~kept) != 0) std::atomic_ref(bits).fetch_and(kept, std::memory_order_relaxed);
    });
  }

  /// The mesh's numbers of the triangles that touch a cell with no bits left.
  HostBuffer<uint32_t> touching_cleared() {
    const std::span<const uint32_t> triangles = placed_.triangles();
    HostBuffer<uint8_t> touches(triangles.size());
    parallel_blocks(touches.size(),
                    [&](size_t, size_t begin, size_t end) { mark_touching(begin, end, touches.data()); });
    if (wide_visits_ > most_wide_visits()) return HostBuffer<uint32_t>(triangles);
    HostBuffer<uint32_t> touching =
        parallel_select(touches.size(), [flags = touches.data()](size_t i) { return flags[i] != 0; });
    parallel_for(touching.size(), [&](size_t i) { touching[i] = triangles[touching[i]]; });
    return touching;
  }

 private:
  [[gnu::flatten]] void mark_touching(size_t begin, size_t end, uint8_t* touches) {
    for (size_t i = begin; i < end; ++i) {
      Bits least = 1;
      for_cells(i, [&](Bits bits) { least = std::min(least, bits); });
      touches[i] = static_cast<uint8_t>(least == 0);
    }
  }

  template <class Visit>
  void for_cells(size_t triangle, const Visit& visit) {
    Bits* const bits = bits_.data();
    if (!placed_.is_wide(triangle)) [[likely]] {
      placed_.for_eight_cells(triangle, [&](uint32_t cell) { visit(bits[cell]); });
      return;
    }
    constexpr size_t not_worth_counting = 256;
    const size_t cells = placed_.cells_of(triangle).size();
    if (cells <= not_worth_counting || wide_visits_.fetch_add(cells) + cells <= most_wide_visits())
      placed_.for_each_cell(triangle, [&](uint32_t cell, uint32_t) { visit(bits[cell]); });
  }

  /// Huge boxes that the grid was not made for could take quadratic time. Past this, all triangles are
  /// suspects.
  size_t most_wide_visits() const { return 32 * placed_.triangles().size(); }

  const PlacedTriangles& placed_;
  HostBuffer<Bits> bits_;
  std::atomic<size_t> wide_visits_ = 0;
};

/// Smaller cells leave fewer suspects, but more boxes then span three of them.
BoxGrid fine_grid(const Mesh& mesh, std::span<const uint32_t> triangles, size_t most_cells) {
  constexpr float boxes_per_side = 3;
  return BoxGrid::fitted(TriangleReader(mesh), triangles, all_of_space, boxes_per_side, most_cells);
}

}  // namespace

HostBuffer<uint32_t> triangles_near_flagged(const Mesh& mesh, std::span<const uint32_t> triangles,
                                            std::span<const uint8_t> flagged) {
  const HostBuffer<uint32_t> chosen =
      parallel_select(triangles.size(), [=](size_t i) { return flagged[triangles[i]] != 0; });
  if (chosen.empty()) return {};
  if (chosen.size() > triangles.size() / 2) return HostBuffer<uint32_t>(triangles);
  PlacedTriangles placed(mesh, triangles, fine_grid(mesh, triangles, triangles.size() / 2));
  placed.place_all();
  CellBits<uint8_t> cells(placed);
  parallel_for(chosen.size(), [&](size_t i) { cells.keep_only(chosen[i], 0); });
  return cells.touching_cleared();
}

HostBuffer<uint32_t> triangles_in_folds(const Mesh& mesh, std::span<const uint32_t> triangles,
                                        std::span<const uint8_t> is_two_sided) {
  if (triangles.empty()) return {};
  static const FacedDirections faced_directions;
  PlacedTriangles placed(mesh, triangles, fine_grid(mesh, triangles, triangles.size()));
  CellBits<uint32_t> cells(placed);
  parallel_blocks(triangles.size(), [&](size_t, size_t begin, size_t end) {
    std::array<Int4, parallel_block_size / 4> entries;
    placed.place(begin, end, [&](size_t first, const FourTriangles& corners) {
      entries[(first - begin) / 4] = FacedDirections::entries_of(corners);
    });
    for (size_t i = 0; i < end - begin; ++i) {
      const bool faces_one_way = is_two_sided.empty() || is_two_sided[triangles[begin + i]] == 0;
      cells.keep_only(begin + i, faces_one_way ? faced_directions[entries[i / 4][i % 4]] : 0);
    }
  });
  return cells.touching_cleared();
}

}  // namespace kigata
