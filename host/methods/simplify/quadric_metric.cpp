// Each vertex carries the quadric of the triangles that it stands for, and a collapse adds those of its two
// ends (Garland and Heckbert). Each quadric is measured from its own vertex and moved when it is needed
// elsewhere, which keeps its terms small enough for floats. The weights in this file were chosen by trial.
#include "host/methods/simplify/quadric_metric.h"

#include "kernels/core/parallel.h"

namespace kigata {

namespace {

/// Where the planes leave the position free, as on a flat part, this holds it at the edge's midpoint.
constexpr float solve_damping = 1e-4F;

[[gnu::flatten]] Quadric quadric_at(const Mesh& mesh, const HalfEdges& edges, size_t vertex,
                                    float border_weight) {
  // Below this, the square of the normal is near the end of a float's range.
  constexpr float least_area = 1e-18F;
  const Vec3f here = mesh.points[vertex];
  Quadric sum;
  for (const uint32_t corner : edges.vertex_corners[vertex]) {
    const Vec3f ahead = mesh.points[mesh.corners[next_corner(corner)]] - here;
    const Vec3f behind = mesh.points[mesh.corners[previous_corner(corner)]] - here;
    const Vec3f normal = cross(ahead, behind);
    const float area = length(normal);
    if (!(area > least_area)) continue;
    sum = sum + Quadric::plane(normal, 1 / area);
    if (edges.twins[corner] == HalfEdges::border)
      sum = sum + Quadric::plane(cross(normal / area, ahead), border_weight);
    if (edges.twins[previous_corner(corner)] == HalfEdges::border)
      sum = sum + Quadric::plane(cross(normal / area, behind), border_weight);
  }
  return sum;
}

Vec3f middle_of(const CollapseMesh& mesh, uint32_t edge) {
  return (mesh.position(mesh.from(edge)) + mesh.position(mesh.to(edge))) * 0.5F;
}

/// Where the surface is flat, short edges go first, which keeps the triangles even.
float length_cost(const CollapseMesh& mesh, uint32_t edge, const Quadric& quadric) {
  constexpr float evenness = 1e-6F;
  const Vec3f along = mesh.position(mesh.to(edge)) - mesh.position(mesh.from(edge));
  return evenness * quadric.weight() * dot(along, along);
}
}  // namespace

QuadricMetric::QuadricMetric(const Mesh& mesh, const HalfEdges& edges, std::span<const float> weights,
                             float border_weight)
    : quadrics_(mesh.points.size()) {
  parallel_for(quadrics_.size(), [&](size_t vertex) {
    const Quadric quadric = quadric_at(mesh, edges, vertex, border_weight);
    const float weight = weights.empty() ? 1 : weights[vertex];
    quadrics_[vertex] = {quadric.diagonal * weight, quadric.mixed * weight};
  });
}

Quadric QuadricMetric::of_both_ends(const CollapseMesh& mesh, uint32_t edge, Vec3f origin) const {
  const uint32_t a = mesh.from(edge);
  const uint32_t b = mesh.to(edge);
  return quadrics_[a].seen_from(origin - mesh.position(a)) +
         quadrics_[b].seen_from(origin - mesh.position(b));
}

[[gnu::flatten]] float QuadricMetric::least_cost(const CollapseMesh& mesh, uint32_t edge) const {
  const Quadric quadric = of_both_ends(mesh, edge, middle_of(mesh, edge));
  return std::max(quadric.c - dot(quadric.b, quadric.inverse(solve_damping) * quadric.b), 0.0F) +
         length_cost(mesh, edge, quadric);
}

/// The least error among the positions that keep the enclosed volume.
/// Lindstrom and Turk, "Fast and Memory Efficient Polygonal Simplification".
[[gnu::flatten]] Vec3f QuadricMetric::best_position(const CollapseMesh& mesh, const Star& star) const {
  const Vec3f middle = middle_of(mesh, star.edge);
  const Quadric quadric = of_both_ends(mesh, star.edge, middle);
  const Quadric::Inverse inverse = quadric.inverse(solve_damping);
  const Vec3f best = -(inverse * quadric.b);

  // The edge's own triangles pass through `middle`, so seen from there they enclose nothing.
  Vec3f gradient{};
  float volume = 0;
  float area = 0;
  for (const Star::Wedge& wedge : star.wedges()) {
    const Vec3f normal = cross(mesh.position(wedge.next) - middle, mesh.position(wedge.previous) - middle);
    gradient += normal;
    area += length(normal);
    volume += dot(normal, mesh.position(mesh.from(wedge.corner)) - middle);
  }
  // Where the star's normals mostly cancel, keeping the volume would throw the vertex far away.
  constexpr float least_flatness = 0.3F;
  if (!(length(gradient) > area * least_flatness)) return middle + best;
  const Vec3f cheapest_direction = inverse * gradient;
  return middle +
         (best + cheapest_direction * ((volume - dot(gradient, best)) / dot(gradient, cheapest_direction)));
}

float QuadricMetric::cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const {
  const Quadric quadric = of_both_ends(mesh, edge, position);
  return quadric.at({}) + length_cost(mesh, edge, quadric);
}

void QuadricMetric::note_collapse(const CollapseMesh& mesh, const Collapse& collapse) {
  Quadric merged = of_both_ends(mesh, collapse.edge, collapse.position);
  merged.c = 0;  // A collapse is charged for the error that it adds, not for what is already there.
  quadrics_[collapse.kept] = merged;
}

}  // namespace kigata
