// Improves a rough cut of a graph by a maximum flow.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/bones/bond_graph.h"

namespace kigata {

/// Returns the sides, 0 or 1 for each node, that minimise the severed strength plus `toll` for each cubic
/// millimetre that leaves its side in `sides`. The nodes `pinned` keep theirs.
std::vector<uint8_t> nearby_min_cut(const BondGraph& graph, std::span<const uint8_t> sides, double toll,
                                    std::span<const uint32_t> pinned);

}  // namespace kigata
