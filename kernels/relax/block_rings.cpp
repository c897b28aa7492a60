#include "kernels/relax/block_rings.h"

#include <algorithm>

#include "kernels/core/parallel.h"

namespace kigata::relax {
namespace {

/// Calls `visit(vertex, next, previous)`, counting from `first`, for each corner at the `count` vertices from
/// there on.
template <class Visit>
void for_each_corner_at(std::span<const TriangleRun> runs, uint64_t first, uint32_t count,
                        const Visit& visit) {
  for (const TriangleRun& run : runs) {
    if (run.highest < first || run.lowest >= first + count) continue;
    const auto shift = static_cast<uint32_t>(run.base - first);
    const uint32_t* const end = run.corners.end();
    for (const uint32_t* corner = run.corners.begin(); corner != end; corner += 3) {
      const uint32_t a = corner[0] + shift;
      const uint32_t b = corner[1] + shift;
      const uint32_t c = corner[2] + shift;
      if (a < count) visit(a, b, c);
      if (b < count) visit(b, c, a);
      if (c < count) visit(c, a, b);
    }
  }
}

}  // namespace

std::vector<TriangleRun> triangle_runs(const HostBuffer<uint32_t>& corners, uint64_t base) {
  constexpr size_t run_corners = size_t{3} * 2048;
  std::vector<TriangleRun> runs((corners.size() + run_corners - 1) / run_corners);
  parallel_for_heavy(runs.size(), [&](size_t i) {
    TriangleRun& run = runs[i];
    run.corners = corners.share(i * run_corners, std::min(run_corners, corners.size() - i * run_corners));
    const auto [lowest, highest] = index_range(run.corners);
    run.base = base;
    run.lowest = base + lowest;
    run.highest = base + highest;
  });
  return runs;
}

void RingBuilder::build(std::span<const TriangleRun> runs, uint64_t first_block,
                        std::span<VertexBlock> blocks) {
  const uint64_t first = first_block * block_size;
  const auto count = static_cast<uint32_t>(blocks.size() * block_size);
  cursors_.assign(count, 0);
  uint32_t* const cursors = cursors_.data();
  for_each_corner_at(runs, first, count, [=](uint32_t vertex, uint32_t, uint32_t) { ++cursors[vertex]; });

  // Each count becomes the row for the vertex's first wedge.
  std::vector<uint32_t> first_rows{0};
  uint32_t rows = 0;
  uint32_t* cursor = cursors;
  for (const VertexBlock& block : blocks) {
    for (size_t group = 0; group < block_groups; ++group, cursor += group_size) {
      uint32_t width = 2;
      for (size_t lane = 0; lane < group_size; ++lane) width = std::max(width, cursor[lane]);
      std::copy_n(cursor, group_size, block.memory->groups[group].valence);
      std::fill_n(cursor, group_size, rows);
      block.memory->widths[group] = width;
      rows += width;
    }
    first_rows.push_back(rows);
  }
  nexts_.resize(std::max<size_t>(nexts_.size(), rows));
  previouses_.resize(nexts_.size());
  NeighbourRow* const nexts = nexts_.data();
  NeighbourRow* const previouses = previouses_.data();
  for_each_corner_at(runs, first, count, [=](uint32_t vertex, uint32_t next, uint32_t previous) {
    const uint32_t row = cursors[vertex]++;
    const uint32_t block_start = vertex - vertex % uint32_t{block_size};
    nexts[row].lanes[vertex % group_size] = static_cast<int32_t>(next - block_start);
    previouses[row].lanes[vertex % group_size] = static_cast<int32_t>(previous - block_start);
  });

  for (size_t i = 0; i < blocks.size(); ++i) {
    VertexBlock& block = blocks[i];
    const size_t block_rows = first_rows[i + 1] - first_rows[i];
    if (block_rows > BlockMemory::usual_rows) block.long_rings.resize(block_rows);
    const int32_t highest = link_rings(block.memory->groups, block.memory->widths, nexts + first_rows[i],
                                       previouses + first_rows[i], block.rings());
    block.last_neighbour = first_block + i + static_cast<size_t>(highest) / block_size;
  }
}

}  // namespace kigata::relax
