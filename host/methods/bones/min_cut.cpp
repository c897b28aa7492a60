// Side 1 is a source and side 0 a sink, each node with a capacity of its volume's toll, as in Andersen and
// Lang, "An algorithm for improving graph partitions" (2008). The flow is found by Dinic's method.
#include "host/methods/bones/min_cut.h"

#include <algorithm>
#include <cmath>

namespace kigata {
namespace {

/// Capacities are whole numbers of this many square millimetres, so the flow is exact and must end.
constexpr double flow_unit = 1e-6;
constexpr int64_t unlimited_flow = int64_t{1} << 60;

class FlowNetwork {
 public:
  FlowNetwork(const BondGraph& graph, std::span<const uint8_t> sides, double toll,
              std::span<const uint32_t> pinned)
      : graph_(graph) {
    for (const Link& link : graph.links)
      room_.push_back(static_cast<int64_t>(link.bond.strength / flow_unit));
    for (uint32_t node = 0; node < graph.size(); ++node) {
      supply_.push_back(static_cast<int64_t>(1 + toll * graph.volumes[node] / flow_unit) *
                        (sides[node] != 0 ? 1 : -1));
    }
    for (const uint32_t node : pinned) supply_[node] = sides[node] != 0 ? unlimited_flow : -unlimited_flow;
    for (uint32_t node = 0; node < graph.size(); ++node) {
      if (sides[node] != 0) sources_.push_back(node);
    }
  }

  /// The nodes that a source still reaches when no more can flow.
  std::vector<uint8_t> source_side() {
    while (rank_by_distance()) {
      next_.assign(graph_.starts.begin(), graph_.starts.end() - 1);
      for (const uint32_t source : sources_) drain(source);
    }
    std::vector<uint8_t> sides;
    sides.reserve(ranks_.size());
    for (const uint32_t rank : ranks_) sides.push_back(static_cast<uint8_t>(rank != no_node));
    return sides;
  }

 private:
  /// Counts the links from the nearest source to each node. Returns whether a sink can be reached.
  bool rank_by_distance() {
    std::erase_if(sources_, [&](uint32_t node) { return supply_[node] <= 0; });
    ranks_.assign(graph_.size(), no_node);
    std::vector<uint32_t> queue = sources_;
    for (const uint32_t node : queue) ranks_[node] = 0;
    bool reaches_sink = false;
    for (size_t i = 0; i < queue.size(); ++i) {
      const uint32_t node = queue[i];
      reaches_sink |= supply_[node] < 0;
      for (size_t link = graph_.starts[node]; link < graph_.starts[node + 1]; ++link) {
        const uint32_t to = graph_.links[link].to;
        if (room_[link] == 0 || ranks_[to] != no_node) continue;
        ranks_[to] = ranks_[node] + 1;
        queue.push_back(to);
      }
    }
    return reaches_sink;
  }

  /// Sends what it can from `source` along paths of rising rank.
  void drain(uint32_t source) {
    for (path_ = {source}; !path_.empty() && supply_[source] > 0;) {
      const uint32_t node = path_.back();
      if (supply_[node] < 0) {
        augment();
        path_.resize(1);
      } else if (size_t& link = next_[node]; link == graph_.starts[node + 1]) {
        path_.pop_back();
        if (!path_.empty()) ++next_[path_.back()];
      } else if (room_[link] > 0 && ranks_[graph_.links[link].to] == ranks_[node] + 1) {
        path_.push_back(graph_.links[link].to);
      } else {
        ++link;
      }
    }
  }

  void augment() {
    int64_t flow = std::min(supply_[path_.front()], -supply_[path_.back()]);
    for (size_t i = 0; i + 1 < path_.size(); ++i) flow = std::min(flow, room_[next_[path_[i]]]);
    for (size_t i = 0; i + 1 < path_.size(); ++i) {
      room_[next_[path_[i]]] -= flow;
      size_t back = graph_.starts[path_[i + 1]];
      while (graph_.links[back].to != path_[i]) ++back;
      room_[back] += flow;
    }
    supply_[path_.front()] -= flow;
    supply_[path_.back()] += flow;
  }

  const BondGraph& graph_;
  std::vector<int64_t> room_;    ///< What more each link can carry.
  std::vector<int64_t> supply_;  ///< What more each node can give; negative for what it can take.
  std::vector<uint32_t> sources_, ranks_, path_;
  std::vector<size_t> next_;  ///< Each node's first link that may still lead to a sink.
};

}  // namespace

std::vector<uint8_t> nearby_min_cut(const BondGraph& graph, std::span<const uint8_t> sides, double toll,
                                    std::span<const uint32_t> pinned) {
  return FlowNetwork(graph, sides, toll, pinned).source_side();
}

}  // namespace kigata
