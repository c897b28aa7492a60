// Four passes: snap the borders of cracks together, drop repeated triangles, orient each connected patch, and
// cap what is still open. The half-edges that have no opposite leave each vertex as often as they reach it,
// so they always fall into cycles, and each cycle is triangulated.
#include "host/methods/solids/seal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/triangulate.h"

namespace kigata {
namespace {

/// Moves each vertex on a border to the first such vertex within `crack` of it.
Mesh with_cracks_joined(const Mesh& mesh, double crack) {
  const HalfEdges edges = half_edges(mesh);
  std::map<std::array<int64_t, 3>, uint32_t> cells;
  std::vector<uint32_t> targets(mesh.points.size());
  for (uint32_t vertex = 0; vertex < targets.size(); ++vertex) {
    targets[vertex] = vertex;
    if (std::ranges::none_of(edges.vertex_corners[vertex],
                             [&](uint32_t edge) { return edges.twins[edge] == HalfEdges::border; }))
      continue;
    const Vec3d place = mesh.points[vertex].as<double>() / crack;
    const std::array<int64_t, 3> cell{std::llround(place.x), std::llround(place.y), std::llround(place.z)};
    for (int i = 0; i < 27 && targets[vertex] == vertex; ++i) {
      const auto found = cells.find({cell[0] + i % 3 - 1, cell[1] + i / 3 % 3 - 1, cell[2] + i / 9 - 1});
      if (found != cells.end() && largest(abs(mesh.points[found->second] - mesh.points[vertex])) <= crack)
        targets[vertex] = found->second;
    }
    if (targets[vertex] == vertex) cells.emplace(cell, vertex);
  }
  Mesh joined = share(mesh);
  joined.corners = HostBuffer<uint32_t>(mesh.corners.size());
  std::ranges::transform(mesh.corners, joined.corners.begin(),
                         [&](uint32_t vertex) { return targets[vertex]; });
  return without_collapsed_triangles(joined);
}

/// A face that a file lists twice, or from both sides, counts once.
Mesh without_repeated_triangles(const Mesh& mesh) {
  std::vector<std::array<uint32_t, 4>> keys(mesh.triangle_count());
  for (uint32_t i = 0; i < keys.size(); ++i) {
    std::copy_n(&mesh.corners[size_t{3} * i], 3, keys[i].begin());
    std::sort(keys[i].begin(), keys[i].begin() + 3);
    keys[i][3] = i;
  }
  std::ranges::sort(keys);
  std::vector<uint32_t> kept;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (i == 0 || !std::equal(keys[i].begin(), keys[i].begin() + 3, keys[i - 1].begin()))
      kept.push_back(keys[i][3]);
  }
  std::ranges::sort(kept);
  return keep_triangles(mesh, kept);
}

/// The one other half-edge between the same two vertices, in either direction.
std::optional<uint32_t> only_partner(const Mesh& mesh, const HalfEdges& edges, uint32_t edge) {
  if (edges.twins[edge] != HalfEdges::tangled)
    return HalfEdges::is_edge(edges.twins[edge]) ? std::optional(edges.twins[edge]) : std::nullopt;
  const uint32_t end = mesh.corners[next_corner(edge)];
  std::vector<uint32_t> partners;
  for (const uint32_t corner : edges.vertex_corners[mesh.corners[edge]]) {
    if (corner != edge && mesh.corners[next_corner(corner)] == end) partners.push_back(corner);
    if (mesh.corners[previous_corner(corner)] == end) partners.push_back(previous_corner(corner));
  }
  return partners.size() == 1 ? std::optional(partners[0]) : std::nullopt;
}

/// Spreads one orientation over each patch that two-triangle edges connect, and keeps the one that most of
/// its area had.
void orient_consistently(Mesh& mesh) {
  const HalfEdges edges = half_edges(mesh);
  std::vector<int> orientations(mesh.triangle_count(), 0);
  for (uint32_t seed = 0; seed < orientations.size(); ++seed) {
    if (orientations[seed] != 0) continue;
    orientations[seed] = 1;
    std::vector<uint32_t> patch{seed};
    double vote = 0;
    for (size_t i = 0; i < patch.size(); ++i) {
      const uint32_t triangle = patch[i];
      vote += orientations[triangle] * double{length(area_vector(mesh.triangle(triangle)))};
      for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
        const std::optional<uint32_t> partner = only_partner(mesh, edges, edge);
        if (!partner || orientations[*partner / 3] != 0) continue;
        orientations[*partner / 3] =
            mesh.corners[*partner] == mesh.corners[edge] ? -orientations[triangle] : orientations[triangle];
        patch.push_back(*partner / 3);
      }
    }
    for (const uint32_t triangle : patch) orientations[triangle] *= vote < 0 ? -1 : 1;
  }
  for (size_t i = 0; i < orientations.size(); ++i) {
    if (orientations[i] < 0) std::swap(mesh.corners[3 * i], mesh.corners[3 * i + 1]);
  }
}

/// The edges that caps must have, as steps from one vertex to the next. As many leave a vertex as reach it.
std::multimap<uint32_t, uint32_t> missing_edges(const Mesh& mesh) {
  const HalfEdges edges = half_edges(mesh);
  std::map<std::pair<uint32_t, uint32_t>, int> surplus;
  for (uint32_t edge = 0; edge < mesh.corners.size(); ++edge) {
    if (HalfEdges::is_edge(edges.twins[edge])) continue;
    ++surplus[{mesh.corners[edge], mesh.corners[next_corner(edge)]}];
    --surplus[{mesh.corners[next_corner(edge)], mesh.corners[edge]}];
  }
  std::multimap<uint32_t, uint32_t> steps;
  for (const auto& [ends, count] : surplus) {
    for (int i = 0; i < count; ++i) steps.emplace(ends.second, ends.first);
  }
  return steps;
}

/// Walks along the missing edges, and caps a cycle each time the walk meets itself.
Mesh with_holes_capped(Mesh mesh) {
  std::multimap<uint32_t, uint32_t> steps = missing_edges(mesh);
  std::vector<uint32_t> corners(mesh.corners.begin(), mesh.corners.end());
  std::vector<uint32_t> path;
  std::map<uint32_t, size_t> places;
  while (!steps.empty() || path.size() > 1) {
    if (path.size() <= 1) {
      path = {steps.begin()->first};
      places = {{path[0], 0}};
    }
    const uint32_t next = steps.extract(path.back()).mapped();
    const auto [place, is_new] = places.emplace(next, path.size());
    if (is_new) {
      path.push_back(next);
      continue;
    }
    const std::span<const uint32_t> hole = std::span(path).subspan(place->second);
    corners.resize(corners.size() + 3 * (hole.size() - 2));
    triangulate_polygon(mesh.points, hole, std::span(corners).last(3 * (hole.size() - 2)), SIZE_MAX);
    for (const uint32_t vertex : hole.subspan(1)) places.erase(vertex);
    path.resize(place->second + 1);
  }
  return {.points = std::move(mesh.points),
          .corners = HostBuffer<uint32_t>(std::span<const uint32_t>(corners)),
          .origin = mesh.origin,
          .space = mesh.space};
}

}  // namespace

Mesh seal(const Mesh& mesh, double crack) {
  Mesh result = without_repeated_triangles(with_cracks_joined(mesh, crack));
  orient_consistently(result);
  return with_holes_capped(std::move(result));
}

}  // namespace kigata
