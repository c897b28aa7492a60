// The cost of an edge collapse, measured on the rounded surface and not on the triangles (Takebe, section
// 2.2.3).
#pragma once

#include "host/methods/simplify/quadric_metric.h"

namespace kigata {

/// Keeps quadrics on vertices and edges, and evaluates them where the rounded surface would be: at the new
/// vertex's anchor and at the midpoints of its curves. So the surface fits the original, and the cage stands
/// off it.
class RoundedMetric final : public CollapseMetric {
 public:
  /// `weights` multiply the error at each vertex. `evenness` charges for an edge's squared length, so that
  /// triangles stay alike; with 0 there is no charge.
  RoundedMetric(const CollapseMesh& mesh, std::span<const float> weights, float evenness);

  bool is_local() const override { return false; }
  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override;
  Vec3f best_position(const CollapseMesh& mesh, const StarShape& shape) const override;
  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override;
  void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) override;

 private:
  /// A quadric about a nearby origin, which keeps it accurate in single precision.
  struct LocalQuadric {
    Quadric quadric;
    Vec3f origin;

    Quadric at(Vec3f point) const { return quadric.seen_from(point - origin); }
    void take(const LocalQuadric& other) { quadric = quadric + other.at(origin); }
  };

  /// The error of collapsing the star's edge, as a function of the new vertex's offset from `position`.
  Quadric error_round(const CollapseMesh& mesh, const Star& star, Vec3f position) const;
  Quadric of_edge(const CollapseMesh& mesh, uint32_t edge, Vec3f point) const;

  QuadricMetric flat_;  ///< For edges at a border, which have no whole ring.
  std::vector<LocalQuadric> of_vertex_, of_half_edge_;
  float evenness_;
};

}  // namespace kigata
