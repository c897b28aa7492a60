#pragma once

#include "host/methods/simplify/quadric_metric.h"

namespace kigata {

/// Quadrics on vertices and edges, evaluated where the rounded surface would be: at the new vertex's anchor
/// and the middles of its curves. So the surface fits the original, and the cage stands off it.
class RoundedMetric final : public CollapseMetric {
 public:
  /// `evenness` charges for an edge's length, so that triangles stay alike.
  RoundedMetric(const Mesh& mesh, const HalfEdges& edges, std::span<const float> weights, float evenness);

  bool is_local() const override { return false; }
  float least_cost(const CollapseMesh& mesh, uint32_t edge) const override;
  Vec3f best_position(const CollapseMesh& mesh, const Star& star) const override;
  float cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const override;
  void note_collapse(const CollapseMesh& mesh, const Collapse& collapse) override;

 private:
  struct Placed {
    Quadric quadric;
    Vec3f origin;

    Quadric at(Vec3f point) const { return quadric.seen_from(point - origin); }
    void take(const Placed& other) { quadric = quadric + other.at(origin); }
  };

  /// As a function of the new vertex's offset from `position`.
  Quadric error_round(const CollapseMesh& mesh, const Star& star, Vec3f position) const;
  Quadric of_edge(const CollapseMesh& mesh, uint32_t edge, Vec3f point) const;

  QuadricMetric flat_;  ///< For edges at a border, which have no whole ring.
  std::vector<Placed> of_vertex_, of_half_edge_;
  float evenness_;
};

}  // namespace kigata
