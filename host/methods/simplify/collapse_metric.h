// What a user of `collapse_edges` supplies: what collapses cost, and where the merged vertex goes.
#pragma once

#include "host/methods/simplify/collapse_mesh.h"
#include "host/methods/simplify/star_shape.h"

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
  virtual Vec3f best_position(const CollapseMesh& mesh, const StarShape& shape) const = 0;

  /// Returns the cost of the edge's ends meeting at `position`.
  virtual float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const = 0;

  /// Called just before `mesh` changes.
  virtual void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) = 0;
};

}  // namespace kigata
