#include "host/geometry/mesh/bodies.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <utility>

#include "host/geometry/mesh/weld.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Two vertex numbers, the lower first.
using UndirectedEdge = std::pair<uint32_t, uint32_t>;

/// A hash of a directed edge by the positions of its ends, mixed as in SplitMix64.
uint64_t edge_hash(Vec3f from, Vec3f to) {
  uint64_t hash = 0;
  for (const float coordinate : {from.x, from.y, from.z, to.x, to.y, to.z}) {
    hash = (hash + std::bit_cast<uint32_t>(coordinate + 0.0F) + 1) * 0xBF58476D1CE4E5B9;
    hash ^= hash >> 31;
  }
  return hash;
}

/// In a closed surface each edge is run once each way, so its two hashes cancel. This takes no memory, and
/// spares a mesh of closed labels the search for borders.
bool has_border(const Mesh& mesh, size_t part) {
  const size_t first = size_t{3} * mesh.parts[part].first_triangle;
  return 0 != parallel_reduce(size_t{3} * mesh.end_of_part(part) - first, uint64_t{0}, [&](size_t i) {
           const auto corner = static_cast<uint32_t>(first + i);
           const Vec3f from = mesh.points[mesh.corners[corner]];
           const Vec3f to = mesh.points[mesh.corners[next_corner(corner)]];
           return edge_hash(from, to) - edge_hash(to, from);
         });
}

/// The edges that an odd number of the part's triangles have. `vertex_at` gives one number to each position.
std::vector<UndirectedEdge> border_of(const Mesh& mesh, size_t part, std::span<const uint32_t> vertex_at) {
  std::vector<UndirectedEdge> edges;
  for (uint32_t corner = 3 * mesh.parts[part].first_triangle; corner < 3 * mesh.end_of_part(part); ++corner) {
    const uint32_t from = vertex_at[mesh.corners[corner]];
    const uint32_t to = vertex_at[mesh.corners[next_corner(corner)]];
    if (from != to) edges.emplace_back(std::minmax(from, to));
  }
  std::ranges::sort(edges);
  std::vector<UndirectedEdge> border;
  for (const UndirectedEdge& edge : edges) {
    if (!border.empty() && border.back() == edge) {
      border.pop_back();
    } else {
      border.push_back(edge);
    }
  }
  return border;
}

/// For each part, the first part of its body.
std::vector<size_t> first_parts_of_bodies(const Mesh& mesh) {
  std::vector<size_t> first(mesh.parts.size());
  std::iota(first.begin(), first.end(), 0);
  std::vector<size_t> open = first;
  std::erase_if(open, [&](size_t part) { return !has_border(mesh, part); });
  if (open.size() < 2) return first;

  const auto root = [&](size_t part) {
    while (first[part] != part) part = first[part] = first[first[part]];
    return part;
  };
  const HostBuffer<uint32_t> vertex_at = first_at_same_position(mesh.points);
  std::map<UndirectedEdge, size_t> owners;
  for (const size_t part : open) {
    for (const UndirectedEdge& edge : border_of(mesh, part, vertex_at)) {
      const auto [low, high] = std::minmax({root(part), root(owners.emplace(edge, part).first->second)});
      first[high] = low;
    }
  }
  for (const size_t part : open) first[part] = root(part);
  return first;
}

}  // namespace

std::vector<Mesh> split_bodies(const Mesh& mesh) {
  if (mesh.parts.size() <= 1) return split_parts(mesh);
  const std::vector<size_t> first = first_parts_of_bodies(mesh);
  std::map<size_t, std::vector<uint32_t>> triangles_of_body;
  for (size_t part = 0; part < first.size(); ++part) {
    std::vector<uint32_t>& triangles = triangles_of_body[first[part]];
    for (uint32_t i = mesh.parts[part].first_triangle; i < mesh.end_of_part(part); ++i)
      triangles.push_back(i);
  }
  std::vector<Mesh> bodies;
  for (const auto& [part, triangles] : triangles_of_body) {
    Mesh body = keep_triangles(mesh, triangles);
    bodies.push_back(body.parts.size() > 1 ? welded(body) : std::move(body));
  }
  return bodies;
}

}  // namespace kigata
