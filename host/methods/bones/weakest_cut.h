// Finds where a connected piece of mineralised tissue is most weakly held together.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/bones/bond_graph.h"

namespace kigata {

/// How firmly `bond` holds a part of `volume` cubic millimetres to a larger one. Joints come out below 1, and
/// sections through a bone above it.
double cohesion_of(Bond bond, double volume);

/// A division of a graph's nodes in two.
struct GraphCut {
  std::vector<uint8_t> sides;  ///< 0 or 1 for each node. Empty if no cut was found.
  double cohesion = 0;         ///< Of the smaller side.
  double volume = 0;           ///< Of the smaller side, in cubic millimetres.
  Bond severed;
  double cost = 0;  ///< What the search minimises.
};

/// The cut of least cohesion that was found, if any. `graph` must be connected. `clusters` are small groups
/// of nodes that the search first moves as one. `seeds` is empty, or has two or more nodes of different
/// clusters: then a cut is always found, and it parts some of them.
GraphCut find_weakest_cut(const BondGraph& graph, const Grouping& clusters, std::span<const uint32_t> seeds);

}  // namespace kigata
