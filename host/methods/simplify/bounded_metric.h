// The quadric metric under a bound on the error. It aims at a mesh that the distance inspector will nearly
// all accept, so that little has to be undone. It proves nothing itself.
#pragma once

#include "host/methods/simplify/quadric_metric.h"

namespace kigata {

/// Blocks the collapses that will probably pass the bound, and holds merged vertices near the original.
class BoundedMetric final : public QuadricMetric {
 public:
  /// `mesh` began as `original`, which must outlive this. `error` is in millimetres.
  BoundedMetric(const CollapseMesh& mesh, const LinkedMesh& original, float error, QuadricOptions options);

  Vec3f best_position(const CollapseMesh& mesh, const StarShape& shape) const override;

 private:
  const CollapseMesh original_;
  float error_;
};

}  // namespace kigata
