// The bookkeeping of `collapse_edges`: what each edge costs, and which costs are out of date.
#pragma once

#include <atomic>
#include <limits>
#include <span>

#include "host/methods/simplify/collapse_metric.h"

namespace kigata {

/// The cost of every edge, kept on the lower of its half-edges. There is no heap: a cost is brought up to
/// date in the round after a collapse beside it.
class EdgeCosts {
 public:
  /// The cost of an edge that cannot be collapsed now.
  static constexpr float blocked = std::numeric_limits<float>::infinity();

  EdgeCosts(const CollapseMesh& mesh, const CollapseMetric& metric);

  /// Returns a cost that about `wanted` edges of `triangles` do not exceed, estimated from a sample.
  float threshold_for(size_t wanted, std::span<const uint32_t> triangles) const;

  /// Returns an edge's cost, recomputed if it is stale, or `blocked` if this round has moved one of its ends.
  /// It must be called for every edge in every round, because staleness is remembered for only one.
  float update(uint32_t edge) {
    if (now(mesh_.from(edge)) == Change::moved || now(mesh_.to(edge)) == Change::moved) return blocked;
    return costs_[edge] = current_cost(edge);
  }

  /// Gives an edge a higher cost until one of its ends moves. A `blocked` edge is also tried again when a
  /// neighbour moves.
  void postpone(uint32_t edge, float cost) { costs_[edge] = cost; }

  void note_collapse(const Collapse& collapse, const Star& star);
  void end_round();

 private:
  enum class Change : uint8_t { none, neighbour_moved, moved };

  /// A vertex between two threads' ranges is a neighbour in both.
  Change now(uint32_t vertex) { return std::atomic_ref(this_round_[vertex]).load(std::memory_order_relaxed); }

  float current_cost(uint32_t edge) const {
    const Change change = std::max(last_round_[mesh_.from(edge)], last_round_[mesh_.to(edge)]);
    const bool is_stale =
        change == Change::moved || (costs_[edge] == blocked && change == Change::neighbour_moved);
    return is_stale ? fresh_cost(edge) : costs_[edge];
  }

  float fresh_cost(uint32_t edge) const;

  const CollapseMesh& mesh_;
  const CollapseMetric& metric_;
  HostBuffer<float> costs_;
  HostBuffer<Change> last_round_, this_round_;  ///< What happened at each vertex.
};

}  // namespace kigata
