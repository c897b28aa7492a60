// Both schemes put a new vertex on each edge, and differ only in their weights, which are those of the papers
// that the header cites. A border is subdivided as a curve, from its own vertices alone: as a cubic B-spline
// by Loop's scheme, and by the four-point rule by the butterfly.
#include "host/geometry/subdivision/triangle_schemes.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/geometry/mesh/half_edges.h"
#include "host/geometry/subdivision/stencils.h"

namespace kigata {
namespace {

class TriangleRules {
 public:
  TriangleRules(const Mesh& mesh, const HalfEdges& edges, RowBuilder& rows)
      : mesh_(mesh), edges_(edges), rows_(rows) {}

  void loop_vertex(uint32_t vertex) {
    const std::span<const uint32_t> fan = edges_.vertex_corners[vertex];
    if (const std::vector<uint32_t> along = border_neighbours(vertex); !along.empty() || fan.empty()) {
      rows_.add(vertex, 1 - static_cast<float>(along.size()) / 8);
      for (const uint32_t neighbour : along) rows_.add(neighbour, 1.0F / 8);
      return;
    }
    const auto valence = static_cast<float>(fan.size());
    const float root = 3.0F / 8 + std::cos(2 * std::numbers::pi_v<float> / valence) / 4;
    const float weight = 5.0F / 8 - root * root;
    rows_.add(vertex, 1 - weight);
    for (const uint32_t corner : fan) rows_.add(end_of(corner), weight / valence);
  }

  void loop_edge(uint32_t edge) {
    const bool is_inner = HalfEdges::is_edge(edges_.twins[edge]);
    for (const uint32_t vertex : {mesh_.corners[edge], end_of(edge)})
      rows_.add(vertex, is_inner ? 3.0F / 8 : 0.5F);
    if (!is_inner) return;
    for (const uint32_t side : {edge, edges_.twins[edge]})
      rows_.add(mesh_.corners[previous_corner(side)], 1.0F / 8);
  }

  /// Each end that is off the border has a rule. An irregular end's overrules a regular one's; else both
  /// count half.
  void butterfly_edge(uint32_t edge) {
    const uint32_t twin = edges_.twins[edge];
    if (!HalfEdges::is_edge(twin)) {
      for (const uint32_t vertex : {mesh_.corners[edge], end_of(edge)}) {
        rows_.add(vertex, 10.0F / 16);
        for (const uint32_t neighbour : border_neighbours(vertex)) rows_.add(neighbour, -1.0F / 16);
      }
      return;
    }
    const auto rank = [&](uint32_t side) {
      const uint32_t vertex = mesh_.corners[side];
      return border_neighbours(vertex).empty() ? (edges_.vertex_corners[vertex].size() == 6 ? 1 : 2) : 0;
    };
    if (rank(edge) + rank(twin) == 0) {
      for (const uint32_t side : {edge, twin}) rows_.add(mesh_.corners[side], 0.5F);
    } else if (rank(edge) == rank(twin)) {
      for (const uint32_t side : {edge, twin}) butterfly_end(side, 0.5F);
    } else {
      butterfly_end(rank(edge) > rank(twin) ? edge : twin, 1);
    }
  }

 private:
  uint32_t end_of(uint32_t edge) const { return mesh_.corners[next_corner(edge)]; }

  std::vector<uint32_t> border_neighbours(uint32_t vertex) const {
    std::vector<uint32_t> neighbours;
    for (const uint32_t corner : edges_.vertex_corners[vertex]) {
      if (!HalfEdges::is_edge(edges_.twins[corner])) neighbours.push_back(end_of(corner));
      if (!HalfEdges::is_edge(edges_.twins[previous_corner(corner)]))
        neighbours.push_back(mesh_.corners[previous_corner(corner)]);
    }
    return neighbours;
  }

  /// Adds `weight` times the rule for the vertex at which `edge` starts. The one formula also gives the
  /// paper's special weights for valences 3 and 4.
  void butterfly_end(uint32_t edge, float weight) {
    const size_t valence = edges_.vertex_corners[mesh_.corners[edge]].size();
    rows_.add(mesh_.corners[edge], weight * 3 / 4);
    for (size_t i = 0; i < valence; ++i, edge = edges_.twins[previous_corner(edge)]) {
      const float angle = 2 * std::numbers::pi_v<float> * static_cast<float>(i) / static_cast<float>(valence);
      const float second = valence == 3 ? 0 : std::cos(2 * angle) / (valence == 4 ? 4 : 2);
      rows_.add(end_of(edge), weight * (0.25F + std::cos(angle) + second) / static_cast<float>(valence));
    }
  }

  const Mesh& mesh_;
  const HalfEdges& edges_;
  RowBuilder& rows_;
};

}  // namespace

Mesh subdivide_triangles(const Mesh& mesh, TriangleScheme scheme) {
  const HalfEdges edges = half_edges(mesh);
  RowBuilder rows;
  TriangleRules rules(mesh, edges, rows);
  auto count = static_cast<uint32_t>(mesh.points.size());
  for (uint32_t vertex = 0; vertex < count; ++vertex) {
    scheme == TriangleScheme::loop ? rules.loop_vertex(vertex) : rows.add(vertex, 1);
    rows.end_row();
  }
  std::vector<uint32_t> middles(mesh.corners.size());
  for (uint32_t edge = 0; edge < middles.size(); ++edge) {
    middles[edge] = edges.twins[edge] < edge ? middles[edges.twins[edge]] : count++;
    if (edges.twins[edge] < edge) continue;
    scheme == TriangleScheme::loop ? rules.loop_edge(edge) : rules.butterfly_edge(edge);
    rows.end_row();
  }

  Mesh finer{.points = apply_stencils(rows.finish(), mesh.points),
             .corners = HostBuffer<uint32_t>(4 * mesh.corners.size()),
             .origin = mesh.origin,
             .space = mesh.space,
             .parts = mesh.parts};
  for (uint32_t corner = 0; corner < middles.size(); ++corner) {
    uint32_t* const four = &finer.corners[size_t{12} * (corner / 3)];
    std::ranges::copy(std::array{mesh.corners[corner], middles[corner], middles[previous_corner(corner)]},
                      four + 3 * (corner % 3));
    four[9 + corner % 3] = middles[corner];
  }
  for (Part& part : finer.parts) part.first_triangle *= 4;
  return finer;
}

}  // namespace kigata
