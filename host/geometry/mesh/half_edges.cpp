// The twin of the half-edge from a to b is found among the corners at a, so no hash table or global sort is
// needed, and each vertex can fill in the twins of its own half-edges independently. Counting the half-edges
// that run each way between a and b also shows whether the edge is a manifold one.
#include "host/geometry/mesh/half_edges.h"

#include <atomic>

#include "kernels/backend/cpu_backend.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Every triangle on an edge is at both its ends, so either end's corners will do. The far end's are used if
/// they are far fewer, which keeps the hub of a huge fan from taking quadratic time.
uint32_t find_twin(const HostBuffer<uint32_t>& corners, const IndexLists& fans, uint32_t edge) {
  const uint32_t from = corners[edge];
  const uint32_t to = corners[next_corner(edge)];
  if (from == to) return HalfEdges::tangled;
  const bool is_at_start = fans[from].size() <= 4 * fans[to].size();
  const uint32_t other_end = is_at_start ? to : from;
  uint32_t leaving = 0;
  uint32_t arriving = 0;
  uint32_t twin = HalfEdges::border;
  for (const uint32_t corner : fans[is_at_start ? from : to]) {
    const bool leaves = corners[next_corner(corner)] == other_end;
    const bool arrives = corners[previous_corner(corner)] == other_end;
    leaving += leaves ? 1 : 0;
    arriving += arrives ? 1 : 0;
    if (is_at_start ? arrives : leaves) twin = is_at_start ? previous_corner(corner) : corner;
  }
  return leaving > 1 || arriving > 1 || twin / 3 == edge / 3 ? HalfEdges::tangled : twin;
}

/// Does what `find_twin` does for all the half-edges that leave a vertex, reading its neighbours only once.
/// Returns false, having done nothing, if the valence is high or a triangle repeats a vertex.
bool link_small_fan(const HostBuffer<uint32_t>& corners, std::span<const uint32_t> fan, uint32_t vertex,
                    HostBuffer<uint32_t>& twins) {
  constexpr size_t most_valence = 16;
  if (fan.size() > most_valence) return false;
  std::array<uint32_t, most_valence> ahead;
  std::array<uint32_t, most_valence> behind;
  std::array<uint32_t, most_valence> arrivals;
  for (size_t i = 0; i < fan.size(); ++i) {
    arrivals[i] = previous_corner(fan[i]);
    ahead[i] = corners[next_corner(fan[i])];
    behind[i] = corners[arrivals[i]];
    if (ahead[i] == vertex || ahead[i] == behind[i]) return false;
  }
  for (size_t i = 0; i < fan.size(); ++i) {
    uint32_t leaving = 0;
    uint32_t arriving = 0;
    uint32_t twin = 0;
    for (size_t j = 0; j < fan.size(); ++j) {
      const uint32_t arrives = behind[j] == ahead[i] ? 1 : 0;
      leaving += ahead[j] == ahead[i] ? 1U : 0U;
      arriving += arrives;
      twin += arrives * arrivals[j];
    }
    twins[fan[i]] =
        leaving > 1 || arriving > 1 ? HalfEdges::tangled : (arriving == 0 ? HalfEdges::border : twin);
  }
  return true;
}

/// Disjoint sets with path halving and no locks. A set's root is always its lowest member, so the result does
/// not depend on timing.
class UnionFind {
 public:
  explicit UnionFind(size_t size) : parents_(size) {
    parallel_for(size, [&](size_t i) { parents_[i] = static_cast<uint32_t>(i); });
  }

  uint32_t root(uint32_t item) {
    for (uint32_t above = parent(item); above != item; above = parent(item)) {
      const uint32_t grandparent = parent(above);
      if (grandparent != above) std::atomic_ref(parents_[item]).store(grandparent, std::memory_order_relaxed);
      item = grandparent;
    }
    return item;
  }

  void unite(uint32_t a, uint32_t b) {
    for (a = root(a), b = root(b); a != b; a = root(a), b = root(b)) {
      uint32_t higher = std::max(a, b);
      if (std::atomic_ref(parents_[higher])
              .compare_exchange_weak(higher, std::min(a, b), std::memory_order_relaxed))
        return;
    }
  }

 private:
  uint32_t parent(uint32_t item) { return std::atomic_ref(parents_[item]).load(std::memory_order_relaxed); }

  HostBuffer<uint32_t> parents_;
};

}  // namespace

HalfEdges half_edges(const Mesh& mesh) {
  const Backend& cpu = cpu_backend();
  HalfEdges edges{download(cpu, cpu.vertex_corners(cpu.upload(mesh.corners), mesh.points.size())),
                  HostBuffer<uint32_t>(mesh.corners.size())};
  parallel_for(mesh.points.size(), [&](size_t vertex) {
    const std::span<const uint32_t> fan = edges.vertex_corners[vertex];
    if (link_small_fan(mesh.corners, fan, static_cast<uint32_t>(vertex), edges.twins)) return;
    for (const uint32_t edge : fan) edges.twins[edge] = find_twin(mesh.corners, edges.vertex_corners, edge);
  });
  return edges;
}

bool is_one_fan(const HalfEdges& edges, uint32_t vertex) {
  const std::span<const uint32_t> fan = edges.vertex_corners[vertex];
  if (fan.empty()) return true;
  uint32_t first = fan[0];
  for (const uint32_t corner : fan) {
    if (!HalfEdges::is_edge(edges.twins[corner])) first = corner;
  }
  size_t reached = 0;
  uint32_t corner = first;
  do {
    ++reached;
    corner = edges.twins[previous_corner(corner)];
  } while (HalfEdges::is_edge(corner) && corner != first && reached <= fan.size());
  return reached == fan.size();
}

Components connected_components(const Mesh& mesh) {
  UnionFind sets(mesh.points.size());
  HostBuffer<uint32_t> numbers(mesh.points.size(), Components::none);
  parallel_for(mesh.triangle_count(), [&](size_t triangle) {
    const uint32_t* const vertices = &mesh.corners[3 * triangle];
    sets.unite(vertices[0], vertices[1]);
    sets.unite(vertices[0], vertices[2]);
    for (int i = 0; i < 3; ++i) std::atomic_ref(numbers[vertices[i]]).store(0, std::memory_order_relaxed);
  });
  const HostBuffer<uint32_t> roots = parallel_select(numbers.size(), [&](size_t i) {
    return numbers[i] != Components::none && sets.root(static_cast<uint32_t>(i)) == i;
  });
  parallel_for(roots.size(), [&](size_t i) { numbers[roots[i]] = static_cast<uint32_t>(i); });

  Components components{HostBuffer<uint32_t>(numbers.size()), static_cast<uint32_t>(roots.size())};
  parallel_for(numbers.size(),
               [&](size_t i) { components.of_vertex[i] = numbers[sets.root(static_cast<uint32_t>(i))]; });
  return components;
}

}  // namespace kigata
