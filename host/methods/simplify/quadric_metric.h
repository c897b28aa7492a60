// The usual cost of a collapse: the quadric error, with the new vertex placed so as to keep the volume.
#pragma once

#include <span>

#include "host/methods/simplify/collapse_rules.h"
#include "host/methods/simplify/quadric.h"

namespace kigata {

/// Charges the squared distance to the planes of the original triangles, weighted by their areas. Moving a
/// border costs many times more.
class QuadricMetric final : public CollapseMetric {
 public:
  /// Holds the outline of an open mesh.
  static constexpr float open_border_weight = 100;

  /// `edges` must be the mesh's. `weights`, if given, has a factor for the error at each vertex. A border
  /// edge adds a plane through it at right angles to its triangle, with `border_weight`.
  QuadricMetric(const Mesh& mesh, const HalfEdges& edges, std::span<const float> weights = {},
                float border_weight = open_border_weight);

  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override;
  Vec3f best_position(const CollapseMesh& mesh, const Star& star) const override;
  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override;
  void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) override;

 private:
  Quadric of_both_ends(const CollapseMesh& mesh, uint32_t edge, Vec3f origin) const;

  HostBuffer<Quadric> quadrics_;  ///< Each is measured from its vertex.
};

}  // namespace kigata
