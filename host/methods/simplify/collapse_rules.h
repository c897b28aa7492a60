// What a user of `collapse_edges` supplies: what collapses cost, and which are not allowed.
#pragma once

#include <span>

#include "host/methods/simplify/collapse_mesh.h"

namespace kigata {

/// Says what collapses cost, which is never negative. Threads call all of these at once, for edges that share
/// no triangle at their ends.
class CollapseMetric {
 public:
  CollapseMetric() = default;
  CollapseMetric(const CollapseMetric&) = delete;
  CollapseMetric& operator=(const CollapseMetric&) = delete;
  virtual ~CollapseMetric() = default;

  /// A metric that reads or changes more than an edge's own ends is called from one thread only.
  virtual bool is_local() const { return true; }

  /// Returns the cost at the best position. This and `best_position` are asked only if the edge `is_free`.
  virtual float least_cost(const CollapseMesh& mesh, uint32_t edge) const = 0;
  virtual Vec3f best_position(const CollapseMesh& mesh, const Star& star) const = 0;

  /// Returns the cost of the edge's ends meeting at `position`.
  virtual float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const = 0;

  /// Called just before `mesh` changes.
  virtual void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) = 0;
};

/// A rule that must look beyond an edge's star. It sees a batch of collapses that change no triangle twice.
class CollapseGuard {
 public:
  CollapseGuard() = default;
  CollapseGuard(const CollapseGuard&) = delete;
  CollapseGuard& operator=(const CollapseGuard&) = delete;
  virtual ~CollapseGuard() = default;

  /// Clears the flag of each collapse that must not happen. Any of the rest may be made.
  virtual void screen(const CollapseMesh& mesh, std::span<const Collapse> batch,
                      std::span<uint8_t> is_allowed) const = 0;

  /// Called just before `mesh` changes.
  virtual void note_collapses(const CollapseMesh& /*mesh*/, std::span<const Collapse> /*batch*/) {}
};

}  // namespace kigata
