#include "host/methods/fit/matches.h"

#include "host/geometry/mesh/point_search.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Walks from triangle to triangle towards the point, until its foot is in one or it would turn back.
[[gnu::flatten]] Match walk_to(Vec3f point, uint32_t triangle, const Mesh& mesh, const HalfEdges& edges) {
  uint32_t came_from = Match::none;
  for (int step = 0;; ++step) {
    const Vec3f shares = shares_of_corners(point, mesh.triangle(triangle));
    const float least = -largest(-shares);
    if (!is_finite(shares)) return {};
    if (least >= 0) return {triangle, shares};
    const uint32_t twin = edges.twins[3 * triangle + (least == shares.x ? 1 : (least == shares.y ? 2 : 0))];
    if (!HalfEdges::is_edge(twin)) return {};
    if (twin / 3 == came_from || step == 8) {
      const Vec3f inside = max(shares, Vec3f{});
      return {triangle, inside / (inside.x + inside.y + inside.z)};
    }
    came_from = std::exchange(triangle, twin / 3);
  }
}

}  // namespace

std::vector<Match> match_points(const Mesh& mesh, const HalfEdges& edges, const Points& normals,
                                const Cloud& cloud, float reach, const Backend& backend) {
  const HostBuffer<Neighbour> nearest = PointSearch(backend, mesh.points).nearest(cloud.positions(), reach);
  std::vector<Match> matches(nearest.size());
  parallel_for(matches.size(), [&](size_t i) {
    if (nearest[i].index == Neighbour::none || edges.vertex_corners[nearest[i].index].empty()) return;
    const ScanPoint& point = cloud.points[i];
    Match match = walk_to(point.position, edges.vertex_corners[nearest[i].index][0] / 3, mesh, edges);
    if (match.triangle == Match::none) return;
    const uint32_t* const corners = &mesh.corners[size_t{3} * match.triangle];
    const auto blend = [&](const Points& values) {
      return values[corners[0]] * match.shares.x + values[corners[1]] * match.shares.y +
             values[corners[2]] * match.shares.z;
    };
    match.normal = normalized(blend(normals));
    match.height = dot(point.position - blend(mesh.points), match.normal);
    if (cloud.faces_like(point, match.normal)) matches[i] = match;
  });
  return matches;
}

}  // namespace kigata
