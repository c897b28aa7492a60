// Each vertex carries the quadric of the triangles that it stands for, and a collapse adds those of its two
// ends (Garland and Heckbert). Each quadric is measured from its own vertex and moved when it is needed
// elsewhere, which keeps its terms small enough for floats. The weights in this file were chosen by trial.
#include "host/methods/simplify/quadric_metric.h"

#include "kernels/core/parallel.h"

namespace kigata {

namespace {

/// The quadric of the vertex at `first`.
[[gnu::flatten]] Quadric quadric_at(const CollapseMesh& mesh, uint32_t first, float border_weight) {
  const Vec3f here = mesh.position(mesh.from(first));
  Quadric sum;
  mesh.for_each_corner_at(first, [&](uint32_t corner) {
    const Vec3f ahead = mesh.position(mesh.to(corner)) - here;
    const Vec3f behind = mesh.position(mesh.tip(corner)) - here;
    const Vec3f normal = cross(ahead, behind);
    const float area = length(normal);
    if (!(area > Quadric::least_area)) return;
    sum = sum + Quadric::plane(normal, 1 / area);
    if (mesh.twin(corner) == HalfEdges::border)
      sum = sum + Quadric::plane(cross(normal / area, ahead), border_weight);
    if (mesh.turn(corner) == HalfEdges::border)
      sum = sum + Quadric::plane(cross(normal / area, behind), border_weight);
  });
  return sum;
}

}  // namespace

QuadricMetric::QuadricMetric(const CollapseMesh& mesh, const QuadricOptions& options)
    : forgiven_(options.forgiven),
      most_squared_distance_(options.most_distance * options.most_distance),
      quadrics_(mesh.vertex_count()) {
  const HostBuffer<uint32_t> corners = mesh.corner_at_each_vertex();
  parallel_for(quadrics_.size(), [&](size_t vertex) {
    if (corners[vertex] == CollapseMesh::no_corner) return;
    const Quadric quadric = quadric_at(mesh, corners[vertex], options.border_weight);
    const float weight = options.weights.empty() ? 1 : options.weights[vertex];
    quadrics_[vertex] = {quadric.diagonal * weight, quadric.mixed * weight};
  });
}

Quadric QuadricMetric::of_both_ends(const CollapseMesh& mesh, uint32_t edge, Vec3f origin) const {
  const uint32_t a = mesh.from(edge);
  const uint32_t b = mesh.to(edge);
  return quadrics_[a].seen_from(origin - mesh.position(a)) +
         quadrics_[b].seen_from(origin - mesh.position(b));
}

float QuadricMetric::charge_for(float error, const CollapseMesh& mesh, uint32_t edge,
                                const Quadric& quadric) const {
  if (error > most_squared_distance_ * quadric.weight()) return INFINITY;
  const float already_there = quadrics_[mesh.from(edge)].c + quadrics_[mesh.to(edge)].c;
  return std::max(error - forgiven_ * already_there, 0.0F) +
         quadric.length_cost(mesh.position(mesh.to(edge)) - mesh.position(mesh.from(edge)));
}

[[gnu::flatten]] float QuadricMetric::least_cost(const CollapseMesh& mesh, uint32_t edge) const {
  const Vec3f middle = (mesh.position(mesh.from(edge)) + mesh.position(mesh.to(edge))) * 0.5F;
  const Quadric quadric = of_both_ends(mesh, edge, middle);
  const float gain = dot(quadric.b, quadric.inverse(Quadric::flat_damping) * quadric.b);
  return charge_for(quadric.c - gain, mesh, edge, quadric);
}

[[gnu::flatten]] Vec3f QuadricMetric::best_position(const CollapseMesh& mesh, const StarShape& shape) const {
  return shape.best_position(of_both_ends(mesh, shape.star().edge, shape.middle()));
}

float QuadricMetric::cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const {
  const Quadric quadric = of_both_ends(mesh, edge, position);
  return charge_for(quadric.at({}), mesh, edge, quadric);
}

void QuadricMetric::note_collapse(const CollapseMesh& mesh, const Collapse& collapse) {
  quadrics_[collapse.kept] = of_both_ends(mesh, collapse.edge, collapse.position);
}

}  // namespace kigata
