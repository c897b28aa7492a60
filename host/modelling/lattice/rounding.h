#pragma once

#include "host/geometry/cage/topology.h"
#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// For each half-edge, its curve and tangent planes. Twins have the same planes unless their edge is sharp.
std::vector<PatchSide> round_edges(const Cage& cage, const CageTopology& topology);

/// Face by face: one patch for a quad, and for any other face one at each corner. A patch starts at its
/// corner, or at its quad's first, and its side 0 runs along that corner's edge. The cage's vertices come
/// first.
PatchNetwork round_cage(const Cage& cage, const CageTopology& topology);

}  // namespace kigata
