// The triangles' boxes are binned in a coarse grid, and a crowded cell gets a grid of its own. In each cell,
// sweep and prune finds the boxes that overlap (Baraff, "Dynamic Simulation of Non-Penetrating Rigid
// Bodies"), and those pairs get the exact test. A cell's work stays in the cache.
#include "host/geometry/rays/crossing_sweep.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <functional>
#include <numeric>
#include <utility>

#include "host/geometry/rays/box_grid.h"
#include "host/geometry/rays/pass_through.h"
#include "host/geometry/rays/placed_triangles.h"
#include "host/geometry/rays/rough_triangle.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

using Pairs = std::vector<std::array<uint32_t, 2>>;

/// A triangle in a cell has a set of excuses, and two triangles with one in common are not tested there. Bits
/// 0 to 2 say that its box begins before the cell along x, y and z: two such boxes meet in an earlier cell
/// too.
constexpr uint8_t not_flagged = 8;

struct CellContents {
  std::span<const uint32_t> triangles;
  std::span<const uint8_t> excuses;
  FloatBox region;
};

/// Finds the crossings in one cell after another, reusing its arrays.
class CellSweep {
 public:
  explicit CellSweep(const Mesh& mesh) : mesh_(mesh) {}

  [[gnu::flatten]] void search(const CellContents& cell, Pairs& crossings) {
    sort_boxes(cell);
    const size_t count = cell.triangles.size();
    for (uint32_t i = 0; i < count; ++i) {
      list_overlaps(i);
      if (pair_count_ >= pairs_per_batch) test_pairs(crossings);
    }
    test_pairs(crossings);
  }

 private:
  /// Two places in the order of the sweep.
  struct Candidate {
    uint32_t first, second;
    Straddle straddle;  ///< Of the second to the first, once that is known.
  };

  using Lanes = int16_t __attribute__((vector_size(16)));
  static constexpr size_t lanes = 8;
  static constexpr size_t pairs_per_batch = 1024;
  /// Boxes are rounded to this many steps across the cell, and sorted on the step divided by `sort_step`.
  static constexpr int32_t steps = 1 << 14;
  static constexpr int32_t sort_step = 1 << 6;

  /// The axis along which the fewest boxes overlap, judged by a histogram of where they begin.
  size_t sweep_axis() const {
    constexpr int32_t bins = 16;
    std::array<std::array<size_t, bins>, 3> begun{};
    std::array<size_t, 3> overlaps{};
    for (const CellRange& box : boxes_) {
      for (size_t axis = 0; axis < 3; ++axis) {
        overlaps[axis] += begun[axis][static_cast<size_t>(box.first[axis] / (steps / bins))]++;
        overlaps[axis] += static_cast<size_t>(box.last[axis] - box.first[axis]) * boxes_.size() / steps;
      }
    }
    return static_cast<size_t>(std::ranges::min_element(overlaps) - overlaps.begin());
  }

  /// Fills the arrays in the order of the sweep, with its axis as axis 0.
  [[gnu::noinline, gnu::flatten]] void sort_boxes(const CellContents& cell) {
    const size_t count = cell.triangles.size();
    const TriangleReader reader(mesh_);
    const BoxGrid ruler(cell.region, Int4{steps, steps, steps, 1});
    boxes_.resize(count);
    // The fetches from memory overlap best in a loop that does little else.
    for (size_t i = 0; i < count; ++i) __builtin_prefetch(&mesh_.corners[size_t{3} * cell.triangles[i]]);
    for (size_t i = 0; i < count; ++i) boxes_[i] = ruler.cells_of(reader.box(cell.triangles[i]));
    const size_t first_axis = sweep_axis();
    const auto key = [&](int32_t step) { return static_cast<size_t>(step / sort_step); };
    ends_.fill(0);
    for (const CellRange& box : boxes_) ++ends_[key(box.first[first_axis])];
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), 0U);

    if (triangles_.size() < count) reserve(count);
    for (size_t i = 0; i < count; ++i) {
      const uint32_t at = ends_[key(boxes_[i].first[first_axis])]++;
      for (size_t axis = 0; axis < 3; ++axis) {
        lows_[axis][at] = static_cast<int16_t>(boxes_[i].first[(first_axis + axis) % 3]);
        highs_[axis][at] = static_cast<int16_t>(boxes_[i].last[(first_axis + axis) % 3]);
      }
      excuses_[at] = cell.excuses[i];
      numbers_[at] = cell.triangles[i];
      triangles_[at] = RoughTriangle(mesh_, cell.triangles[i]);
    }
  }

  void reserve(size_t count) {
    for (size_t axis = 0; axis < 3; ++axis) {
      lows_[axis].resize(count + lanes);
      highs_[axis].resize(count + lanes);
    }
    excuses_.resize(count + lanes);
    numbers_.resize(count);
    triangles_.resize(count);
    pairs_.resize(count + pairs_per_batch);
  }

  /// Lists the later boxes that overlap box `i`, comparing eight at a time.
  void list_overlaps(uint32_t i) {
    const auto load = [](const std::vector<int16_t>& values, size_t at) {
      Lanes loaded;
      std::memcpy(&loaded, &values[at], sizeof loaded);
      return loaded;
    };
    const auto spread = [&](const std::vector<int16_t>& values) { return Lanes{} + values[i]; };
    const std::array<Lanes, 3> low{spread(lows_[0]), spread(lows_[1]), spread(lows_[2])};
    const std::array<Lanes, 3> high{spread(highs_[0]), spread(highs_[1]), spread(highs_[2])};
    const Lanes excuses = spread(excuses_);
    const auto overlap_bits = [&](size_t at) {
      const auto apart = [&](size_t axis) {
        return (load(lows_[axis], at) > high[axis]) | (low[axis] > load(highs_[axis], at));
      };
      const Lanes overlap = ~(apart(0) | apart(1) | apart(2)) & ((load(excuses_, at) & excuses) == 0);
      // Each lane keeps a bit of its own, and the product adds the lanes up in the top one.
      const auto halves =
          std::bit_cast<std::array<uint64_t, 2>>(overlap & Lanes{1, 2, 4, 8, 16, 32, 64, 128});
      return ((halves[0] | halves[1]) * 0x0001000100010001) >> 48;
    };
    const size_t end = ends_[static_cast<size_t>(highs_[0][i] / sort_step)];
    Candidate* pair = &pairs_[pair_count_];
    for (size_t first = i + 1; first < end; first += 64) {
      const size_t count = std::min<size_t>(64, end - first);
      uint64_t bits = 0;
      for (size_t lane = 0; lane < count; lane += lanes) bits |= overlap_bits(first + lane) << lane;
      for (bits &= ~uint64_t{0} >> (64 - count); bits != 0; bits &= bits - 1)
        *pair++ = {i, static_cast<uint32_t>(first) + static_cast<uint32_t>(std::countr_zero(bits))};
    }
    pair_count_ = static_cast<size_t>(pair - pairs_.data());
  }

  /// Whether a triangle straddles its neighbour is a toss-up, so the pairs are sifted without branches.
  [[gnu::noinline, gnu::flatten]] void test_pairs(Pairs& crossings) {
    const RoughTriangle* const triangles = triangles_.data();
    Candidate* const pairs = pairs_.data();
    Candidate* kept = pairs;
    for (const Candidate pair : std::span(pairs, pair_count_)) {
      const Straddle straddle = triangles[pair.second].straddles(triangles[pair.first]);
      *kept = {pair.first, pair.second, straddle};
      kept += static_cast<size_t>(straddle != Straddle::no);
    }
    for (const auto [a, b, straddle] : std::span(pairs, kept)) {
      if (may_cross(straddle, triangles[a].straddles(triangles[b])) &&
          pass_through(in_double(mesh_.triangle(numbers_[a])), in_double(mesh_.triangle(numbers_[b]))))
        crossings.push_back({std::min(numbers_[a], numbers_[b]), std::max(numbers_[a], numbers_[b])});
    }
    pair_count_ = 0;
  }

  const Mesh& mesh_;
  std::vector<CellRange> boxes_;                    ///< In the cell's order.
  std::array<uint32_t, steps / sort_step> ends_{};  ///< Where the boxes with each sorting key end.

  // In the order of the sweep:
  std::array<std::vector<int16_t>, 3> lows_, highs_;
  std::vector<int16_t> excuses_;
  std::vector<uint32_t> numbers_;
  std::vector<RoughTriangle> triangles_;

  std::vector<Candidate> pairs_;
  size_t pair_count_ = 0;
};

/// The contents of each cell of a grid, by a counting sort. A triangle is in every cell that its box touches.
class BinnedTriangles {
 public:
  BinnedTriangles(const Mesh& mesh, const CellContents& all, const BoxGrid& grid)
      : grid_(grid), starts_(grid.size() + 1) {
    // Each run of triangles has counters of its own. The result does not depend on how many runs there are.
    constexpr size_t most_runs = 16;
    const size_t count = all.triangles.size();
    const size_t runs = std::min({most_runs, thread_count(), block_count(count)});
    std::vector<std::vector<size_t>> places(runs, std::vector<size_t>(grid.size(), 0));
    PlacedTriangles placed(mesh, all.triangles, grid);
    placed.place_all();
    const auto for_each_entry = [&](const auto& visit) {
      parallel_tasks(runs, [&](size_t run) {
        size_t* const of_cell = places[run].data();
        for (size_t i = count * run / runs, end = count * (run + 1) / runs; i < end; ++i)
          placed.for_each_cell(
              i, [&](uint32_t cell, uint32_t begins_before) { visit(of_cell[cell]++, i, begins_before); });
      });
    };
    for_each_entry([](size_t, size_t, uint32_t) {});
    size_t total = 0;
    for (size_t cell = 0; cell < grid.size(); ++cell) {
      for (std::vector<size_t>& of_run : places) total += std::exchange(of_run[cell], total);
      starts_[cell + 1] = total;
    }
    triangles_ = HostBuffer<uint32_t>(total);
    excuses_ = HostBuffer<uint8_t>(total);
    for_each_entry([&](size_t at, size_t i, uint32_t begins_before) {
      triangles_[at] = all.triangles[i];
      excuses_[at] = static_cast<uint8_t>(all.excuses[i] | begins_before);
    });
  }

  CellContents operator[](size_t cell) const {
    const size_t count = starts_[cell + 1] - starts_[cell];
    return {{triangles_.data() + starts_[cell], count},
            {excuses_.data() + starts_[cell], count},
            grid_.box_of(static_cast<uint32_t>(cell))};
  }

 private:
  BoxGrid grid_;
  std::vector<size_t> starts_;
  HostBuffer<uint32_t> triangles_;
  HostBuffer<uint8_t> excuses_;
};

/// Whether a cell has triangles, and no excuse that they all share.
bool needs_search(const CellContents& cell) {
  return std::accumulate(cell.excuses.begin(), cell.excuses.end(), 0xFF, std::bit_and<>()) == 0;
}

Pairs search_by_cells(const Mesh& mesh, const CellContents& all) {
  // A sheet then has a few hundred triangles in a cell, and a fifth of them are in the next cell too.
  constexpr float boxes_per_side = 16;
  constexpr size_t triangles_per_cell = 16;  // At least, counting the empty cells.
  constexpr size_t crowded = 4096;
  constexpr size_t most_tasks = 256;
  const TriangleReader reader(mesh);
  const size_t count = all.triangles.size();
  const BoxGrid grid =
      BoxGrid::fitted(reader, all.triangles, all.region, boxes_per_side, count / triangles_per_cell);
  const BinnedTriangles cells(mesh, all, grid);
  std::vector<Pairs> found(std::min({most_tasks, grid.size(), block_count(4 * count)}));
  parallel_tasks(found.size(), [&](size_t task) {
    CellSweep sweep(mesh);
    for (size_t i = grid.size() * task / found.size(); i < grid.size() * (task + 1) / found.size(); ++i) {
      const CellContents cell = cells[i];
      if (!needs_search(cell)) continue;
      // A grid that has hardly parted the triangles would not do so if it were made again.
      if (cell.triangles.size() > crowded && cell.triangles.size() < count - count / 8) {
        const Pairs within = search_by_cells(mesh, cell);
        found[task].insert(found[task].end(), within.begin(), within.end());
      } else {
        sweep.search(cell, found[task]);
      }
    }
  });
  Pairs crossings;
  for (const Pairs& pairs : found) crossings.insert(crossings.end(), pairs.begin(), pairs.end());
  return crossings;
}

}  // namespace

Pairs sweep_for_crossings(const Mesh& mesh, std::span<const uint32_t> triangles,
                          std::span<const uint8_t> flagged) {
  if (triangles.empty()) return {};
  HostBuffer<uint8_t> excuses(triangles.size(), 0);
  if (!flagged.empty())
    parallel_for(triangles.size(),
                 [&](size_t i) { excuses[i] = flagged[triangles[i]] != 0 ? 0 : not_flagged; });
  Pairs crossings = search_by_cells(mesh, {triangles, excuses, all_of_space});
  std::ranges::sort(crossings);
  return crossings;
}

}  // namespace kigata
