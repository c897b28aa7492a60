// The usual cost of a collapse: the quadric error, with the new vertex placed so as to keep the volume.
#pragma once

#include <cmath>
#include <span>

#include "host/methods/simplify/collapse_metric.h"
#include "host/methods/simplify/quadric.h"

namespace kigata {

struct QuadricOptions {
  std::span<const float> weights;  ///< If not empty: a factor for the error at each vertex.

  /// A border edge adds a plane through it at right angles to its triangle, with this weight. The default
  /// holds the outline of an open mesh.
  float border_weight = 100;

  /// Blocks a collapse after which the merged vertex would be further than this from all its planes, as a
  /// root mean square in millimetres.
  float most_distance = INFINITY;

  /// The share of its ends' earlier error that a collapse is not charged for.
  float forgiven = 1;
};

/// Charges what a collapse adds to the squared distance to the planes of the original triangles, weighted by
/// their areas.
class QuadricMetric : public CollapseMetric {
 public:
  /// Takes the triangles that `mesh` has now as the original ones.
  explicit QuadricMetric(const CollapseMesh& mesh, const QuadricOptions& options = {});

  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override;
  Vec3f best_position(const CollapseMesh& mesh, const StarShape& shape) const override;
  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override;
  void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) override;

 protected:
  /// The sum of the quadrics of an edge's ends, measured from `origin`.
  Quadric of_both_ends(const CollapseMesh& mesh, uint32_t edge, Vec3f origin) const;

 private:
  float charge_for(float error, const CollapseMesh& mesh, uint32_t edge, const Quadric& quadric) const;

  float forgiven_;
  float most_squared_distance_;
  HostBuffer<Quadric> quadrics_;  ///< Each is measured from its vertex.
};

}  // namespace kigata
