// Nodes and sites are the first of one order of the vertices, in which each is the furthest from all before
// it: Eldar et al., "The Farthest Point Strategy for Progressive Image Sampling".
#include "host/methods/fit/deformation_graph.h"

#include <algorithm>
#include <bit>
#include <map>
#include <queue>

#include "host/base/values/blend.h"
#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/subdivision/triangle_schemes.h"
#include "kernels/backend/cpu_backend.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

struct Path {
  uint32_t to;
  float length;
};

/// The vertices of a surface, and the ways between them.
struct Network {
  Points points, normals;
  std::vector<float> areas, exposed_areas;
  std::vector<uint8_t> is_on_rim;
  std::vector<std::vector<Path>> paths;

  /// A turn of the normal counts as distance too, which draws nodes to fingers, ears and noses.
  void join(uint32_t a, uint32_t b) {
    constexpr float length_of_a_radian = 0.02F;  // 26 mm on a body.
    const float distance =
        length(points[a] - points[b]) + length_of_a_radian * length(normals[a] - normals[b]);
    paths[a].push_back({b, distance});
    paths[b].push_back({a, distance});
  }
};

/// Joins each piece to those before it, where they come nearest.
void bridge_pieces(const Mesh& mesh, Network& network) {
  const Components pieces = connected_components(mesh);
  std::vector<std::vector<uint32_t>> members(pieces.count);
  for (uint32_t i = 0; i < mesh.points.size(); ++i) members[pieces.of_vertex[i]].push_back(i);
  const auto positions = [&](std::span<const uint32_t> vertices) {
    Points points = Points::with_size(vertices.size());
    for (size_t i = 0; i < vertices.size(); ++i) points.set(i, mesh.points[vertices[i]]);
    return points;
  };
  std::vector<uint32_t> joined = members[0];
  for (size_t piece = 1; piece < members.size(); ++piece) {
    const HostBuffer<Neighbour> nearest =
        PointSearch(cpu_backend(), positions(joined)).nearest(positions(members[piece]));
    constexpr float slack = 0.01F;  // So that a bridge is a patch, not a hinge.
    const float longest = std::ranges::min(nearest, {}, &Neighbour::distance).distance + slack;
    for (size_t i = 0; i < nearest.size(); ++i) {
      if (nearest[i].distance <= longest) network.join(members[piece][i], joined[nearest[i].index]);
    }
    joined.insert(joined.end(), members[piece].begin(), members[piece].end());
  }
}

Network network_of(const TemplateSurface& surface) {
  // A template with fewer vertices is subdivided, to have enough places for sites.
  constexpr size_t least_vertices = 2500;
  Mesh mesh = share(surface.mesh);
  const bool can_subdivide = find_defects(surface.edges).is_manifold();
  while (can_subdivide && mesh.points.size() < least_vertices)
    mesh = subdivide_triangles(mesh, TriangleScheme::butterfly);
  const size_t count = mesh.points.size();
  const HalfEdges edges = half_edges(mesh);
  Network network{mesh.points.clone(),         vertex_normals(mesh, edges.vertex_corners),
                  vertex_areas(mesh),          surface.exposed_areas,
                  std::vector<uint8_t>(count), std::vector<std::vector<Path>>(count)};
  if (count > surface.mesh.points.size()) {
    const HostBuffer<Neighbour> nearest =
        PointSearch(cpu_backend(), surface.mesh.points).nearest(mesh.points);
    network.exposed_areas = network.areas;
    for (size_t i = 0; i < count; ++i) {
      if (surface.exposed_areas[nearest[i].index] == 0) network.exposed_areas[i] = 0;
    }
  }
  for (uint32_t corner = 0; corner < mesh.corners.size(); ++corner) {
    // The marks for a border and a tangle are greater than any half-edge, so those are joined too.
    if (corner < edges.twins[corner]) network.join(mesh.corners[corner], mesh.corners[next_corner(corner)]);
    if (edges.twins[corner] == HalfEdges::border) network.is_on_rim[mesh.corners[corner]] = 1;
  }
  bridge_pieces(mesh, network);
  return network;
}

/// A distance and an index in one number, which sorts as the distance does.
uint64_t queue_key(float distance, uint32_t index) {
  return uint64_t{std::bit_cast<uint32_t>(distance)} << 32 | index;
}
float distance_in(uint64_t key) { return std::bit_cast<float>(static_cast<uint32_t>(key >> 32)); }
using NearestFirst = std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>>;

/// Some vertices, and for every vertex the nearest of them, by its place in `centres`.
struct Patches {
  std::vector<uint32_t> centres, owners;
};

/// The patches when there are as many as each key of `wanted`.
void spread_patches(const Network& network, std::map<size_t, Patches>& wanted) {
  Patches patches{{}, std::vector<uint32_t>(network.paths.size())};
  std::vector<float> distances(network.paths.size(), INFINITY);
  std::priority_queue<uint64_t> furthest;
  for (uint32_t i = 0; i < distances.size(); ++i) {
    if (network.exposed_areas[i] > 0) furthest.push(queue_key(INFINITY, i));
  }
  NearestFirst front;
  const auto reach = [&](uint32_t vertex, float distance) {
    distances[vertex] = distance;
    patches.owners[vertex] = static_cast<uint32_t>(patches.centres.size() - 1);
    front.push(queue_key(distance, vertex));
  };
  for (auto& [count, result] : wanted) {
    while (patches.centres.size() < count && !furthest.empty()) {
      const uint64_t key = furthest.top();
      const auto centre = static_cast<uint32_t>(key);
      furthest.pop();
      if (distance_in(key) > distances[centre]) {
        furthest.push(queue_key(distances[centre], centre));
        continue;
      }
      patches.centres.push_back(centre);
      for (reach(centre, 0); !front.empty();) {
        const float distance = distance_in(front.top());
        const auto vertex = static_cast<uint32_t>(front.top());
        front.pop();
        if (distance > distances[vertex]) continue;
        for (const Path path : network.paths[vertex]) {
          if (distance + path.length < distances[path.to]) reach(path.to, distance + path.length);
        }
      }
    }
    result = patches;
  }
}

/// Dijkstra's search from all nodes at once, in which a vertex lets through only the first few to arrive. A
/// node's weight falls to zero at the distance of the first that is left out.
std::vector<Skin> skins_for(const Network& network, std::span<const uint32_t> nodes) {
  struct Arrivals {
    std::array<uint32_t, Skin::size + 1> nodes;
    std::array<float, Skin::size + 1> distances;
  };
  Arrivals none{};
  none.nodes.fill(UINT32_MAX);
  none.distances.fill(INFINITY);
  std::vector<Arrivals> all(network.paths.size(), none);
  // In the order of arrival, not of distance: a vertex is met again if a shorter way turns up, which is rare.
  std::queue<std::array<uint32_t, 2>> front;
  const auto arrive = [&](uint32_t vertex, uint32_t node, float distance) {
    Arrivals& at = all[vertex];
    if (!(distance < at.distances.back())) return;
    size_t place = 0;
    while (place < Skin::size && at.nodes[place] != node) ++place;
    if (!(distance < at.distances[place])) return;
    for (; place > 0 && at.distances[place - 1] > distance; --place) {
      at.nodes[place] = at.nodes[place - 1];
      at.distances[place] = at.distances[place - 1];
    }
    at.nodes[place] = node;
    at.distances[place] = distance;
    front.push({vertex, node});
  };
  for (uint32_t node = 0; node < nodes.size(); ++node) arrive(nodes[node], node, 0);
  for (; !front.empty(); front.pop()) {
    const auto [vertex, node] = front.front();
    const auto place =
        static_cast<size_t>(std::ranges::find(all[vertex].nodes, node) - all[vertex].nodes.begin());
    if (place > Skin::size) continue;
    for (const Path path : network.paths[vertex])
      arrive(path.to, node, all[vertex].distances[place] + path.length);
  }

  std::vector<Skin> skins(all.size());
  for (size_t i = 0; i < all.size(); ++i) {
    float total = 0;
    for (size_t k = 0; k < Skin::size && all[i].nodes[k] != UINT32_MAX; ++k) {
      constexpr double least_weight = 1e-6;  // For a vertex that is equally far from all five.
      skins[i].nodes[k] = all[i].nodes[k];
      total += skins[i].weights[k] =
          static_cast<float>(squared(1 - all[i].distances[k] / all[i].distances.back()) + least_weight);
    }
    for (float& weight : skins[i].weights) weight /= total;
  }
  return skins;
}

DeformationGraph graph_on(const Network& network, const Patches& nodes, const Patches& sites) {
  DeformationGraph graph{.skins = skins_for(network, nodes.centres)};
  for (const uint32_t vertex : nodes.centres)
    graph.nodes.push_back({network.points[vertex], network.normals[vertex], vertex, 0});
  for (const uint32_t vertex : sites.centres)
    graph.sites.push_back({network.points[vertex], network.normals[vertex], vertex, 0, false});
  for (uint32_t vertex = 0; vertex < network.paths.size(); ++vertex) {
    const uint32_t node = nodes.owners[vertex];
    graph.nodes[node].area += network.exposed_areas[vertex];
    Site& site = graph.sites[sites.owners[vertex]];
    site.area += network.exposed_areas[vertex];
    site.is_on_rim = site.is_on_rim || network.is_on_rim[vertex] != 0;
    for (const Path path : network.paths[vertex]) {
      if (node < nodes.owners[path.to]) graph.links.push_back({node, nodes.owners[path.to]});
    }
  }
  std::ranges::sort(graph.links);
  graph.links.erase(std::ranges::unique(graph.links).begin(), graph.links.end());
  return graph;
}

}  // namespace

std::vector<DeformationGraph> deformation_graphs(const TemplateSurface& surface,
                                                 std::span<const GraphSize> sizes) {
  const Network network = network_of(surface);
  std::map<size_t, Patches> patches;
  for (const GraphSize size : sizes) patches.insert({{size.nodes, {}}, {size.sites, {}}});
  spread_patches(network, patches);
  std::vector<DeformationGraph> graphs(sizes.size());
  parallel_tasks(sizes.size(), [&](size_t i) {
    graphs[i] = graph_on(network, patches.at(sizes[i].nodes), patches.at(sizes[i].sites));
  });
  return graphs;
}

}  // namespace kigata
