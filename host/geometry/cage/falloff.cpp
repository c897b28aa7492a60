// A breadth-first flood from the sources. A vertex passes a source on only if that raises its weight, so the
// flood ends at the radius. The sources' own vertices always pass theirs on, even from beyond the radius.
#include "host/geometry/cage/falloff.h"

#include <queue>

namespace kigata {

std::vector<double> falloff(const CageTopology& topology, std::span<const Vec3d> positions,
                            std::span<const Source> sources, double radius) {
  std::vector<double> weights(positions.size());
  std::queue<Source> waiting;
  for (const Source& source : sources) waiting.push(source);
  for (size_t step = 0; !waiting.empty(); ++step, waiting.pop()) {
    const auto [vertex, point] = waiting.front();
    const double relative_distance = length(positions[vertex] - point) / radius;
    const double base = std::max(1 - relative_distance * relative_distance, 0.0);
    const double weight = base * base * base;
    if (weight <= weights[vertex] && step >= sources.size()) continue;
    weights[vertex] = std::max(weights[vertex], weight);
    for (const uint32_t corner : topology.corners_at(vertex)) {
      waiting.push({topology.to(corner), point});
      if (topology.turn(corner) == CageTopology::none)
        waiting.push({topology.from(topology.previous(corner)), point});
    }
  }
  return weights;
}

}  // namespace kigata
