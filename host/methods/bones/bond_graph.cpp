#include "host/methods/bones/bond_graph.h"

#include <algorithm>
#include <unordered_map>

namespace kigata {

Grouping Grouping::by(std::span<const uint32_t> keys) {
  Grouping groups;
  std::unordered_map<uint32_t, uint32_t> numbers;
  for (const uint32_t key : keys) {
    groups.of.push_back(key == no_node ? no_node : numbers.try_emplace(key, groups.count).first->second);
    groups.count = static_cast<uint32_t>(numbers.size());
  }
  return groups;
}

std::vector<std::vector<uint32_t>> Grouping::members() const {
  std::vector<std::vector<uint32_t>> lists(count);
  for (uint32_t node = 0; node < of.size(); ++node) {
    if (of[node] != no_node) lists[of[node]].push_back(node);
  }
  return lists;
}

BondGraph contracted(const BondGraph& graph, const Grouping& groups) {
  BondGraph result;
  // One past the place of the latest link to each group, so a place before the current list is stale.
  std::vector<size_t> ends(groups.count, 0);
  for (const std::vector<uint32_t>& nodes : groups.members()) {
    double volume = 0;
    for (const uint32_t node : nodes) {
      volume += graph.volumes[node];
      for (const Link& link : graph.links_of(node)) {
        const uint32_t other = groups.of[link.to];
        if (other == no_node || other == result.size()) continue;
        if (ends[other] <= result.starts.back()) {
          result.links.push_back({other, {}});
          ends[other] = result.links.size();
        }
        result.links[ends[other] - 1].bond += link.bond;
      }
    }
    result.volumes.push_back(volume);
    result.starts.push_back(result.links.size());
  }
  return result;
}

BondGraph subgraph(const BondGraph& graph, std::span<const uint32_t> nodes) {
  BondGraph result;
  for (const uint32_t node : nodes) {
    for (const Link& link : graph.links_of(node)) {
      const auto found = std::ranges::lower_bound(nodes, link.to);
      if (found != nodes.end() && *found == link.to)
        result.links.push_back({static_cast<uint32_t>(found - nodes.begin()), link.bond});
    }
    result.volumes.push_back(graph.volumes[node]);
    result.starts.push_back(result.links.size());
  }
  return result;
}

Grouping connected_pieces(const BondGraph& graph, std::span<const uint8_t> sides) {
  Grouping pieces{std::vector<uint32_t>(graph.size(), no_node)};
  std::vector<uint32_t> pending;
  for (uint32_t first = 0; first < graph.size(); ++first) {
    if (pieces.of[first] != no_node) continue;
    pieces.of[first] = pieces.count;
    for (pending = {first}; !pending.empty();) {
      const uint32_t node = pending.back();
      pending.pop_back();
      for (const Link& link : graph.links_of(node)) {
        if (pieces.of[link.to] != no_node || sides[link.to] != sides[node]) continue;
        pieces.of[link.to] = pieces.count;
        pending.push_back(link.to);
      }
    }
    ++pieces.count;
  }
  return pieces;
}

}  // namespace kigata
