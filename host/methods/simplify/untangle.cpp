// A small crossing is a fold, or a bump that pokes through the sheet opposite. Laplacian smoothing flattens
// both. It starts with the vertices of the crossing triangles, and takes in their neighbours where that is
// not enough.
#include "host/methods/simplify/untangle.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/half_edges.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/rays/crossings.h"

namespace kigata {
namespace {

[[noreturn]] void refuse_crossings(const Mesh& mesh, std::span<const TrianglePair> pairs) {
  const Vec3d at = mesh.position(mesh.corners[size_t{3} * pairs[0][0]]);
  throw InputError(
      "--no-crossings cannot be met: the surface passes through itself in {} "
      "pair(s) of "
      "triangles, one of them at {:.1f},{:.1f},{:.1f}. Make it one solid with 'kigata repair', or leave the "
      "option out.",
      pairs.size(), at.x, at.y, at.z);
}

/// The vertices of the pairs and `rings` rings of their neighbours, sorted.
std::vector<uint32_t> vertices_round(const Mesh& mesh, const HalfEdges& edges,
                                     std::span<const TrianglePair> pairs, int rings) {
  std::vector<uint32_t> vertices;
  for (const TrianglePair& pair : pairs) {
    for (const size_t triangle : pair)
      vertices.insert(vertices.end(), &mesh.corners[3 * triangle], &mesh.corners[3 * triangle] + 3);
  }
  for (int ring = 0;; ++ring) {
    std::ranges::sort(vertices);
    vertices.erase(std::ranges::unique(vertices).begin(), vertices.end());
    if (ring == rings) return vertices;
    for (size_t i = vertices.size(); i-- > 0;) {
      for (const uint32_t corner : edges.vertex_corners[vertices[i]])
        vertices.push_back(mesh.corners[next_corner(corner)]);
    }
  }
}

/// Half way to the mean of its neighbours, or where it is if it is on a border.
Vec3f relaxed(const Mesh& mesh, const HalfEdges& edges, uint32_t vertex) {
  Vec3f pull{};
  for (const uint32_t corner : edges.vertex_corners[vertex]) {
    if (!HalfEdges::is_edge(edges.twins[corner])) return mesh.points[vertex];
    pull += mesh.points[mesh.corners[next_corner(corner)]] - mesh.points[vertex];
  }
  return mesh.points[vertex] + pull / (2 * static_cast<float>(edges.vertex_corners[vertex].size()));
}

}  // namespace

double untangle(Mesh& mesh, double most_move, Feedback& feedback) {
  constexpr double most_share_of_diagonal = 0.005;
  constexpr int steps_per_ring = 8;
  constexpr int most_rings = 3;
  std::vector<TrianglePair> pairs = find_crossings(mesh);
  if (pairs.empty()) return 0;
  const size_t at_first = pairs.size();
  const Box box = bounding_box(mesh.points);
  const auto tether =
      static_cast<float>(std::min(most_move, most_share_of_diagonal * length(box.high - box.low)));
  const HalfEdges edges = half_edges(mesh);
  const Points before = std::exchange(mesh.points, mesh.points.clone());
  float furthest = 0;
  for (int step = 0; !pairs.empty(); ++step) {
    if (step == steps_per_ring * (most_rings + 1)) refuse_crossings(mesh, pairs);
    std::vector<uint8_t> has_moved(mesh.triangle_count(), 0);
    for (const uint32_t vertex : vertices_round(mesh, edges, pairs, step / steps_per_ring)) {
      Vec3f move = relaxed(mesh, edges, vertex) - before[vertex];
      if (length(move) > tether) move = normalized(move) * tether;
      furthest = std::max(furthest, length(move));
      mesh.points.set(vertex, before[vertex] + move);
      for (const uint32_t corner : edges.vertex_corners[vertex]) has_moved[corner / 3] = 1;
    }
    pairs = find_crossings(mesh, {.flagged = has_moved});
  }
  separate_coincident_vertices(mesh);
  require_no_crossings(mesh);
  feedback.warn(
      fmt::format("The surface passed through itself in {} pair(s) of triangles. They were smoothed apart, "
                  "by {:.2g} mm at most.",
                  at_first, furthest));
  return furthest;
}

void require_no_crossings(const Mesh& mesh) {
  if (const std::vector<TrianglePair> pairs = find_crossings(mesh); !pairs.empty())
    refuse_crossings(mesh, pairs);
}

}  // namespace kigata
