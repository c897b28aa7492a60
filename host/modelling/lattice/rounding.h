// Rounding: makes a smooth surface of a lattice's cage, as in section 2.1 of Takebe, "Modeling Lattice with
// Tablet Interface". The cage must be a manifold, and `topology` must be its own.
#pragma once

#include "host/geometry/cage/topology.h"
#include "host/geometry/patches/patch_network.h"

namespace kigata {

/// For each half-edge, its cubic curve and the tangent planes along it. Twins have the same planes unless
/// their edge is sharp.
std::vector<PatchSide> round_edges(const Cage& cage, const CageTopology& topology);

/// The Gregory patches of the whole surface, which is G1 except at sharp edges. They are in the order of the
/// faces: one for a quad, and for any other face one at each corner. A patch's (0, 0) is at its corner, or at
/// its quad's first, and its side 0 runs along that corner's edge. The network's first vertices are the
/// anchors of the cage's, in their order.
PatchNetwork round_cage(const Cage& cage, const CageTopology& topology);

}  // namespace kigata
