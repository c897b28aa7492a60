// Mineralised tissue as a weighted graph: small lumps of it, and how firmly each is bound to its neighbours.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace kigata {

inline constexpr uint32_t no_node = ~uint32_t{0};

/// What joins two lumps, or all that a cut severs. All are areas in square millimetres.
struct Bond {
  double contact = 0;   ///< The area over which they touch.
  double bridged = 0;   ///< The part of that where no dark gap lies between them.
  double strength = 0;  ///< The area of solid cortex that would bind them as firmly.

  Bond& operator+=(Bond other) {
    return *this = {contact + other.contact, bridged + other.bridged, strength + other.strength};
  }
  Bond& operator-=(Bond other) {
    return *this = {contact - other.contact, bridged - other.bridged, strength - other.strength};
  }
};

struct Link {
  uint32_t to = no_node;
  Bond bond;
};

/// Undirected: each link is listed at both its ends. No node is linked to itself, or twice to another.
struct BondGraph {
  std::vector<double> volumes;  ///< Of each node, in cubic millimetres.
  std::vector<size_t> starts{0};
  std::vector<Link> links;

  uint32_t size() const { return static_cast<uint32_t>(volumes.size()); }
  std::span<const Link> links_of(uint32_t node) const {
    return std::span(links).subspan(starts[node], starts[node + 1] - starts[node]);
  }
};

/// A number from 0 to `count - 1` for each node of a graph, or `no_node` for one that is left out.
struct Grouping {
  std::vector<uint32_t> of;
  uint32_t count = 0;

  /// Numbers the groups that `keys` name from 0, in the order of their first nodes.
  static Grouping by(std::span<const uint32_t> keys);

  /// The nodes of each group, in rising order.
  std::vector<std::vector<uint32_t>> members() const;
};

/// A node for each group, with the sums of its volumes and of its bonds to each other group.
BondGraph contracted(const BondGraph& graph, const Grouping& groups);

/// The graph among `nodes`, which must be in rising order. Node i of the result is `nodes[i]`.
BondGraph subgraph(const BondGraph& graph, std::span<const uint32_t> nodes);

/// The connected pieces that remain when only nodes on the same side stay linked.
Grouping connected_pieces(const BondGraph& graph, std::span<const uint8_t> sides);

}  // namespace kigata
