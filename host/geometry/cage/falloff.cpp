#include "host/geometry/cage/falloff.h"

#include <queue>

namespace kigata {

std::vector<double> falloff(const CageTopology& topology, std::span<const Vec3d> positions,
                            std::span<const Source> sources, double radius) {
  std::vector<double> shares(positions.size());
  std::queue<Source> waiting;
  for (const Source& source : sources) waiting.push(source);
  for (size_t step = 0; !waiting.empty(); ++step, waiting.pop()) {
    const auto [vertex, point] = waiting.front();
    const double reach = length(positions[vertex] - point) / radius;
    const double base = std::max(1 - reach * reach, 0.0);
    const double share = base * base * base;
    if (share <= shares[vertex] && step >= sources.size()) continue;
    shares[vertex] = std::max(shares[vertex], share);
    for (const uint32_t corner : topology.corners_at(vertex)) {
      waiting.push({topology.to(corner), point});
      if (topology.turn(corner) == CageTopology::none)
        waiting.push({topology.from(topology.previous(corner)), point});
    }
  }
  return shares;
}

}  // namespace kigata
