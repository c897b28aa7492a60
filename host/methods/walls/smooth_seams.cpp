#include "host/methods/walls/smooth_seams.h"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "host/geometry/primitives/lanes.h"
#include "host/methods/walls/tether.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The other ends of the seam's edges at a vertex, rising. An edge is on a seam if one of its triangles has
/// none with the same sides across it.
void list_seam_neighbours(const Walls& walls, const WallVertices& located, std::span<const uint32_t> star,
                          std::vector<uint32_t>& neighbours) {
  const HostBuffer<uint32_t>& corners = walls.mesh.corners;
  neighbours.clear();
  const auto try_edge = [&](uint32_t corner, auto ahead, auto behind) {
    const uint32_t other = corners[ahead(corner)];
    if (located.is_on_seam[other] == 0 || std::ranges::find(neighbours, other) != neighbours.end()) return;
    const auto is_across = [&](uint32_t c) {
      return corners[behind(c)] == other && walls.sides[c / 3] == walls.sides[corner / 3];
    };
    if (std::ranges::none_of(star, is_across)) neighbours.push_back(other);
  };
  const auto next = [](uint32_t corner) { return next_corner(corner); };
  const auto previous = [](uint32_t corner) { return previous_corner(corner); };
  for (const uint32_t corner : star) {
    try_edge(corner, next, previous);
    try_edge(corner, previous, next);
  }
  std::ranges::sort(neighbours);
}

/// The seams as a graph, with a node for each of `WallVertices::seams`.
class SeamGraph {
 public:
  SeamGraph(const Walls& walls, const WallVertices& located)
      : links_(located.seams.vertices.size()), branches_(block_count(links_.size())) {
    const HostBuffer<uint32_t>& vertices = located.seams.vertices;
    HostBuffer<uint32_t> node_of(walls.mesh.points.size());
    for (uint32_t node = 0; node < vertices.size(); ++node) node_of[vertices[node]] = node;
    parallel_blocks(links_.size(), [&](size_t block, size_t begin, size_t end) {
      std::vector<uint32_t> neighbours;
      for (auto node = static_cast<uint32_t>(begin); node < end; ++node) {
        list_seam_neighbours(walls, located, located.seams.corners[node], neighbours);
        for (uint32_t& other : neighbours) other = node_of[other];
        links_[node] =
            neighbours.empty() ? std::array{node, node} : std::array{neighbours.front(), neighbours.back()};
        if (neighbours.size() > 2) branches_[block].push_back({node, neighbours});
      }
    });
  }

  /// For each node of one of `parallel_blocks`, calls `use(node, laplacian)` with the mean of `values` at its
  /// neighbours, less its own. A node where seams branch gets a wrong call first.
  template <class Use>
  [[gnu::flatten]] void for_laplacians(size_t block, size_t begin, size_t end, const Float4* values,
                                       Use use) const {
    const auto* const links = links_.data();
    for (size_t node = begin; node < end; ++node)
      use(node, (values[links[node][0]] + values[links[node][1]]) / 2 - values[node]);
    for (const auto& [node, neighbours] : branches_[block]) {
      Float4 sum{};
      for (const uint32_t other : neighbours) sum += values[other];
      use(node, sum / static_cast<float>(neighbours.size()) - values[node]);
    }
  }

 private:
  struct Branch {
    uint32_t node;
    std::vector<uint32_t> neighbours;
  };

  /// Nearly every node has two neighbours. One where walls only touch has itself, and so stays.
  std::vector<std::array<uint32_t, 2>> links_;
  std::vector<std::vector<Branch>> branches_;  ///< For each block, the nodes that have more.
};

}  // namespace

void smooth_seams(Walls& walls, const WallVertices& located, const SmoothingOptions& options) {
  // The Laplacian's eigenvalues reach 2, so its square is stable for steps below a half.
  constexpr float step = 0.4F;
  // A seam has two vertices to a voxel, so it takes more rounds than a wall to lose the same ripples.
  constexpr int rounds_per_wall_round = 4;
  const HostBuffer<uint32_t>& vertices = located.seams.vertices;
  const size_t count = vertices.size();
  const SeamGraph graph(walls, located);
  HostBuffer<Float4> starts(count);
  for (size_t node = 0; node < count; ++node) starts[node] = in_lanes(walls.mesh.points[vertices[node]]);
  HostBuffer<Float4> positions = starts.clone();
  HostBuffer<Float4> moved(count);
  HostBuffer<Float4> bends(count);
  for (int round = 0; round < rounds_per_wall_round * options.rounds; ++round) {
    parallel_blocks(count, [&](size_t block, size_t begin, size_t end) {
      graph.for_laplacians(block, begin, end, positions.data(),
                           [to = bends.data()](size_t node, Float4 bend) { to[node] = bend; });
    });
    parallel_blocks(count, [&](size_t block, size_t begin, size_t end) {
      graph.for_laplacians(block, begin, end, bends.data(),
                           [tether = Tether(options, 1), start = starts.data(), from = positions.data(),
                            to = moved.data()](size_t node, Float4 force) {
                             to[node] = start[node] + tether.hold(from[node] - start[node] - force * step);
                           });
    });
    std::swap(positions, moved);
  }
  for (size_t node = 0; node < count; ++node)
    walls.mesh.points.set(vertices[node], from_lanes(positions[node]));
}

}  // namespace kigata
