// The part of edge collapse that is particular to walls which solids share. It works on the walls cut into
// patches, and shortens a seam in all the patches along it at once.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/simplify/collapse_metric.h"
#include "host/methods/walls/patches.h"

namespace kigata {

/// The collapse of one edge of a seam: the same collapse in each patch that has the edge. All or none of them
/// must be made.
using SeamCollapse = std::vector<Collapse>;

class Seams {
 public:
  /// `mesh` was made from `patches`, and both must outlive this. It locks the vertices on seams, so that
  /// only `propose` removes any.
  Seams(const WallPatches& patches, CollapseMesh& mesh);

  /// How many triangles the solids will have: those of `triangles`, with the shared ones counted twice.
  size_t count_in_solids(std::span<const uint32_t> triangles) const;

  /// Whether a collapse within one patch leaves every solid a manifold. The link condition cannot tell, as
  /// it sees no other patch. Threads may call this at the same time.
  bool allows(const Star& star) const;

  /// Up to `most` collapses that cost at most `threshold`, cheapest first. They keep the topology and the
  /// shape, and change no triangle twice. `triangles` holds at least all that are left.
  std::vector<SeamCollapse> propose(std::span<const uint32_t> triangles, const CollapseMetric& metric,
                                    float threshold, size_t most);

  /// Notes that the referee has forbidden a collapse. After a few times, its vertex stays.
  void refuse(const SeamCollapse& collapse);

  /// The walls as they are now.
  Walls remains(std::vector<Part> solids) const;

 private:
  const WallPatches& patches_;
  const CollapseMesh& mesh_;
  std::vector<uint8_t> is_pinched_;  ///< By the walls' vertex: one patch has two copies of it.
  std::vector<uint8_t> refusals_;    ///< By the walls' vertex.
};

}  // namespace kigata
