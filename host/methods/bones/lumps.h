// Describes mineralised tissue as a graph: small lumps, and the bonds between them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/base/device/job.h"
#include "host/methods/bones/bond_graph.h"
#include "host/methods/bones/work_grid.h"
#include "kernels/masks/bit_mask.h"

namespace kigata {

/// Mineralised tissue in lumps that seldom cross a joint: the basins round its densest points.
struct Lumps {
  HostBuffer<uint32_t> cubes;  ///< Their indices in the work grid, in rising order.
  Grouping lumps;              ///< Of each of `cubes`.
  BondGraph graph;             ///< With a node for each lump.

  /// `cube` must be one of `cubes`.
  uint32_t lump_at(uint32_t cube) const;
};

/// Each of `peaks`, which are cubes of `mineral`, starts a lump of its own.
Lumps find_lumps(const WorkGrid& grid, const BitMask& mineral, std::span<const uint32_t> peaks, Job& job);

}  // namespace kigata
