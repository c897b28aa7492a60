#include "host/methods/walls/uncross.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "host/geometry/rays/crossings.h"
#include "host/geometry/rays/triangle_index.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Marks the vertices of each of `suspects` that crosses a triangle, and of that triangle.
std::vector<uint8_t> mark_crossing_vertices(const Mesh& mesh, std::span<const uint32_t> suspects) {
  const std::unique_ptr<TriangleIndex> index = index_triangles(mesh);
  std::vector<uint8_t> is_marked(mesh.points.size(), 0);
  const auto mark = [&](size_t triangle) {
    for (const uint32_t vertex : std::span(&mesh.corners[3 * triangle], 3))
      std::atomic_ref(is_marked[vertex]).store(1, std::memory_order_relaxed);
  };
  const bool are_all_suspects = suspects.size() == mesh.triangle_count();
  parallel_for_heavy(suspects.size(), [&](size_t i) {
    const CrossingProbe probe(mesh, suspects[i], suspects[i] + 1);
    probe.for_each_nearby(*index, [&](uint32_t other) {
      if ((are_all_suspects && other < suspects[i]) || !probe.crosses(other)) return;
      mark(suspects[i]);
      mark(other);
    });
  });
  return is_marked;
}

}  // namespace

void undo_crossings(Mesh& mesh, const Points& before) {
  constexpr uint8_t steps_back = 3;
  std::vector<uint8_t> steps_left(mesh.points.size(), steps_back);
  HostBuffer<uint32_t> suspects = parallel_select(mesh.triangle_count(), [](size_t) { return true; });
  while (!suspects.empty()) {
    std::vector<uint8_t> moves = mark_crossing_vertices(mesh, suspects);
    parallel_for(moves.size(), [&](size_t i) {
      if (steps_left[i] == 0) moves[i] = 0;
      if (moves[i] == 0) return;
      const auto steps = static_cast<float>(steps_left[i]--);
      mesh.points.set(i, before[i] + (mesh.points[i] - before[i]) * ((steps - 1) / steps));
    });
    suspects = parallel_select(mesh.triangle_count(), [&](size_t i) {
      return std::ranges::any_of(std::span(&mesh.corners[3 * i], 3),
                                 [&](uint32_t vertex) { return moves[vertex] != 0; });
    });
  }
}

}  // namespace kigata
