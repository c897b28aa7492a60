#include "kernels/adjacency/tuned_corners.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "kernels/core/parallel.h"

namespace kigata::adjacency {
namespace {

/// A task's counts fit in a core's own cache, and its range is several layers of a CT's surface.
constexpr size_t task_vertices = size_t{1} << 16;

/// An atomic increment costs about as much as reading a corner this many times.
constexpr size_t most_readings = 4;

/// For each block of corners, the first and the last task that has to read it.
std::vector<std::pair<size_t, size_t>> tasks_of_blocks(const HostBuffer<uint32_t>& corners) {
  std::vector<std::pair<size_t, size_t>> tasks(block_count(corners.size()));
  parallel_blocks(corners.size(), [&](size_t block, size_t begin, size_t end) {
    uint32_t lowest = UINT32_MAX;
    uint32_t highest = 0;
    for (const uint32_t vertex : std::span(corners).subspan(begin, end - begin)) {
      lowest = std::min(lowest, vertex);
      highest = std::max(highest, vertex);
    }
    tasks[block] = {lowest / task_vertices, highest / task_vertices};
  });
  return tasks;
}

}  // namespace

std::optional<IndexLists> tuned_vertex_corners(const HostBuffer<uint32_t>& corners, size_t vertex_count) {
  std::vector<std::vector<size_t>> blocks_of_task((vertex_count + task_vertices - 1) / task_vertices);
  const std::vector<std::pair<size_t, size_t>> tasks = tasks_of_blocks(corners);
  // A mesh has 6 corners a vertex. With very many for each key, the few tasks would leave threads idle.
  constexpr size_t most_corners_per_key = 16;
  if (corners.size() > most_corners_per_key * task_vertices * blocks_of_task.size()) return std::nullopt;
  size_t readings = 0;
  for (size_t block = 0; block < tasks.size(); ++block) {
    for (size_t task = tasks[block].first; task <= tasks[block].second; ++task, ++readings)
      blocks_of_task[task].push_back(block);
    if (readings > most_readings * tasks.size()) return std::nullopt;
  }
  const auto for_each_corner_of = [&](size_t task, const auto& visit) {
    const uint32_t* const vertices = corners.data();
    for (const size_t block : blocks_of_task[task]) {
      const size_t end = std::min(corners.size(), (block + 1) * parallel_block_size);
      for (size_t corner = block * parallel_block_size; corner < end; ++corner) {
        if (vertices[corner] / task_vertices == task) visit(static_cast<uint32_t>(corner), vertices[corner]);
      }
    }
  };

  // The place after a vertex's own holds its count, then where its next item goes, and so at last its end.
  IndexLists lists{HostBuffer<uint32_t>(vertex_count + 1), HostBuffer<uint32_t>(corners.size())};
  uint32_t* const cursors = lists.offsets.data() + 1;
  uint32_t* const items = lists.items.data();
  parallel_tasks(blocks_of_task.size(), [&](size_t task) {
    std::fill(cursors + task * task_vertices, cursors + std::min(vertex_count, (task + 1) * task_vertices),
              0);
    for_each_corner_of(task, [=](uint32_t, uint32_t vertex) { ++cursors[vertex]; });
  });
  lists.offsets[0] = 0;
  uint32_t total = 0;
  for (uint32_t& cursor : std::span(cursors, vertex_count)) cursor = std::exchange(total, total + cursor);
  parallel_tasks(blocks_of_task.size(), [&](size_t task) {
    for_each_corner_of(task, [=](uint32_t corner, uint32_t vertex) { items[cursors[vertex]++] = corner; });
  });
  return lists;
}

}  // namespace kigata::adjacency
