// Among triangles of equal area, an anchor and the midpoint of an edge's curve are close to fixed linear
// combinations of the cage's vertices. The error at them is thus still a quadric in the new vertex, and one 3
// x 3 solve minimises it. The weights are those of the Doo-Sabin step; the thesis's equation 2.9 only
// approximates them.
#include "host/modelling/lattice_fit/rounded_metric.h"

#include "host/methods/simplify/edge_costs.h"

namespace kigata {
namespace {

// A vertex's weight in its own anchor; and the weights, in the midpoint of an edge's curve, of each of its
// ends and of the vertex opposite it in each of its triangles.
constexpr float own_share = 7.0F / 12;
constexpr float end_share = 19.0F / 48;
constexpr float tip_share = 5.0F / 48;

/// The quadric whose value at x is that of `quadric` at `share * x`.
Quadric stretched(const Quadric& quadric, float share) {
  return {quadric.diagonal * (share * share), quadric.mixed * (share * share), quadric.b * share, quadric.c};
}

Vec3f least_offset(const Quadric& error) { return -(error.inverse(0.01F) * error.b); }

bool is_at_border(const CollapseMesh& mesh, uint32_t edge) {
  return mesh.is_on_border(mesh.from(edge)) || mesh.is_on_border(mesh.to(edge));
}

Vec3f midpoint(const CollapseMesh& mesh, uint32_t edge) {
  return (mesh.position(mesh.from(edge)) + mesh.position(mesh.to(edge))) / 2;
}

}  // namespace

RoundedMetric::RoundedMetric(const CollapseMesh& mesh, std::span<const float> weights, float evenness)
    : flat_(mesh, {weights}), evenness_(evenness) {
  for (uint32_t i = 0; i < mesh.vertex_count(); ++i) of_vertex_.push_back({{}, mesh.position(i)});
  for (uint32_t edge = 0; edge < mesh.corner_count(); ++edge) {
    const uint32_t from = mesh.from(edge);
    const Vec3f normal = area_vector(mesh.triangle(edge / 3));
    const float share = length(normal) > Quadric::least_area ? 1 / length(normal) : 0;
    const float weight = std::max(weights[from], weights[mesh.to(edge)]);
    of_half_edge_.push_back({Quadric::plane(normal, share * weight), mesh.position(from)});
    of_vertex_[from].take({Quadric::plane(normal, share * weights[from]), mesh.position(from)});
  }
}

Quadric RoundedMetric::of_edge(const CollapseMesh& mesh, uint32_t edge, Vec3f point) const {
  const Quadric own = of_half_edge_[edge].at(point);
  return mesh.is_border(edge) ? own : own + of_half_edge_[mesh.twin(edge)].at(point);
}

Quadric RoundedMetric::error_round(const CollapseMesh& mesh, const Star& star, Vec3f position) const {
  const std::span<const Star::Wedge> ring = star.wedges();
  Quadric error;
  Vec3f sum{};
  for (size_t i = 0, before = ring.size() - 1; i < ring.size(); before = i++) {
    const Vec3f spoke = mesh.position(ring[i].next) - position;
    const Vec3f tips =
        (mesh.position(ring[before].next) - position) + (mesh.position(ring[i].previous) - position);
    const Vec3f middle = position + spoke * end_share + tips * tip_share;
    error = error + stretched(of_edge(mesh, ring[i].corner, middle), end_share);
    // At the collapsing edge's tips, two edges become one.
    if (mesh.from(ring[before].corner) != mesh.from(ring[i].corner))
      error = error + stretched(of_edge(mesh, previous_corner(ring[before].corner), middle), end_share);
    sum += spoke;
  }
  const Vec3f anchor = position + sum * ((1 - own_share) / static_cast<float>(ring.size()));
  const Quadric ends =
      of_vertex_[mesh.from(star.edge)].at(anchor) + of_vertex_[mesh.to(star.edge)].at(anchor);
  error = error + stretched(ends, own_share);
  const Vec3f along = mesh.position(mesh.to(star.edge)) - mesh.position(mesh.from(star.edge));
  error.c += evenness_ * ends.weight() * dot(along, along);
  return error;
}

float RoundedMetric::least_cost(const CollapseMesh& mesh, uint32_t edge) const {
  Star star;
  if (mesh.find_star(edge, {}, star) != StarSearch::found) return EdgeCosts::blocked;
  const Quadric error = error_round(mesh, star, midpoint(mesh, edge));
  return error.at(least_offset(error));
}

Vec3f RoundedMetric::best_position(const CollapseMesh& mesh, const StarShape& shape) const {
  return shape.middle() + least_offset(error_round(mesh, shape.star(), shape.middle()));
}

float RoundedMetric::cost_at(const CollapseMesh& mesh, uint32_t edge, Vec3f position) const {
  if (is_at_border(mesh, edge)) return flat_.cost_at(mesh, edge, position);
  Star star;
  if (mesh.find_star(edge, {}, star) != StarSearch::found) return EdgeCosts::blocked;
  return error_round(mesh, star, position).at({});
}

void RoundedMetric::note_collapse(const CollapseMesh& mesh, const Collapse& collapse) {
  flat_.note_collapse(mesh, collapse);
  LocalQuadric merged{{}, collapse.position};
  for (const uint32_t end : {mesh.from(collapse.edge), mesh.to(collapse.edge)}) merged.take(of_vertex_[end]);
  of_vertex_[collapse.kept] = merged;
  for (const uint32_t side : {collapse.edge, mesh.twin(collapse.edge)}) {
    if (!HalfEdges::is_edge(side)) continue;
    for (const uint32_t lost : {next_corner(side), previous_corner(side)}) {
      if (!mesh.is_border(lost)) of_half_edge_[mesh.twin(lost)].take(of_half_edge_[lost]);
    }
  }
}

}  // namespace kigata
