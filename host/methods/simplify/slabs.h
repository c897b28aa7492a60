// Shares the triangles of a round of collapses among threads.
//
// Each thread sweeps a separate run of triangles, and takes only edges whose whole star is in its run. No
// other thread can then move a vertex that it reads, so they need no locks, and the result does not depend on
// timing. The runs shift from round to round, so no seam stays.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "host/methods/simplify/collapse_mesh.h"

namespace kigata {

class TriangleSlabs {
 public:
  /// `mesh` must outlive this. Slabs are thin, and few edges are on seams, only if it is `in_slab_order`.
  explicit TriangleSlabs(const CollapseMesh& mesh) : mesh_(mesh), triangles_(mesh.triangles_left()) {}

  /// Those that were left at the last `drop_gone`, in rising order.
  std::span<const uint32_t> triangles() const { return triangles_; }

  /// Cuts the triangles into runs that are some tens of edges thick, and no more than `most` + 1 of them.
  std::vector<std::span<const uint32_t>> divide(size_t most);

  /// The half-edges that the thread of a run may read.
  static EdgeRange range_of(std::span<const uint32_t> run) { return {3 * run.front(), 3 * run.back() + 3}; }

  void drop_gone();

 private:
  const CollapseMesh& mesh_;
  HostBuffer<uint32_t> triangles_;
  double shift_ = 0;  ///< Where the first run ends, as a share of a whole one.
};

/// Asks for what a sweep at `run[at]` will soon read. A star reaches into the next layer of triangles, which
/// is far off in memory, and walking round it would otherwise wait at every step.
inline void prefetch_ahead(const CollapseMesh& mesh, std::span<const uint32_t> run, size_t at) {
  constexpr size_t lead = 32;  // Triangles: about a microsecond of work.
  if (at + 2 * lead >= run.size()) return;
  mesh.prefetch(3 * run[at + 2 * lead]);
  const uint32_t first = 3 * run[at + lead];
  const uint32_t furthest = std::max({mesh.twin(first), mesh.twin(first + 1), mesh.twin(first + 2)});
  if (HalfEdges::is_edge(furthest)) mesh.prefetch(furthest);
}

}  // namespace kigata
