#pragma once

#include <span>

#include "host/methods/simplify/collapse_rules.h"
#include "host/methods/simplify/quadric.h"

namespace kigata {

/// The squared distance to the planes of the original triangles, by area. Borders count many times over.
class QuadricMetric final : public CollapseMetric {
 public:
  /// `weights`, if given, scale the error at each vertex.
  QuadricMetric(const Mesh& mesh, const HalfEdges& edges, std::span<const float> weights = {});

  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override;
  Vec3f best_position(const CollapseMesh& mesh, const Star& star) const override;
  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override;
  void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) override;

 private:
  Quadric of_both_ends(const CollapseMesh& mesh, uint32_t edge, Vec3f origin) const;

  HostBuffer<Quadric> quadrics_;  ///< Each is measured from its vertex.
};

}  // namespace kigata
