#include "host/methods/simplify/collapse_mesh.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "kernels/core/parallel.h"

namespace kigata {

CollapseMesh::CollapseMesh(const LinkedMesh& linked) : vertices_(linked.mesh.points.size()) {
  const HalfEdges& edges = linked.edges;
  parallel_pair([&] { corners_ = linked.mesh.corners.clone(); }, [&] { twins_ = edges.twins.clone(); });
  parallel_for(vertices_.size(), [&](size_t i) { vertices_[i] = {linked.mesh.points[i], 0}; });
  if (linked.defects.is_closed() && linked.defects.is_manifold()) return;
  parallel_for(vertices_.size(), [&](size_t index) {
    Vertex& vertex = vertices_[index];
    if (!is_one_fan(edges, static_cast<uint32_t>(index))) vertex.restraints |= faulty;
    for (const uint32_t corner : edges.vertex_corners[index]) {
      for (const uint32_t twin : {edges.twins[corner], edges.twins[previous_corner(corner)]}) {
        if (twin == HalfEdges::border) vertex.restraints |= on_border;
        if (twin == HalfEdges::tangled) vertex.restraints |= faulty;
      }
    }
  });
}

CollapseMesh::CollapseMesh(const Points& points, HostBuffer<uint32_t> corners, HostBuffer<uint32_t> twins)
    : CornerTable(std::move(corners), std::move(twins)), vertices_(points.size()) {
  parallel_for(vertices_.size(), [&](size_t i) { vertices_[i] = {points[i], 0}; });
  parallel_for(twins_.size(), [&](size_t edge) {
    if (!HalfEdges::is_edge(twins_[edge]))
      std::atomic_ref(vertices_[corners_[edge]].restraints).store(on_border, std::memory_order_relaxed);
  });
}

CollapseMesh CollapseMesh::view_of(const LinkedMesh& linked) {
  const size_t count = linked.mesh.corners.size();
  return {linked.mesh.points, linked.mesh.corners.share(0, count), linked.edges.twins.share(0, count)};
}

HostBuffer<uint32_t> CollapseMesh::triangles_left() const {
  return parallel_select(corner_count() / 3, [&](size_t i) { return !is_gone(static_cast<uint32_t>(i)); });
}

HostBuffer<uint32_t> CollapseMesh::corner_at_each_vertex() const {
  HostBuffer<uint32_t> corners(vertex_count(), no_corner);
  for (const uint32_t triangle : triangles_left()) {
    for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner) corners[from(corner)] = corner;
  }
  return corners;
}

Points CollapseMesh::positions() const {
  Points points = Points::with_size(vertices_.size());
  parallel_for(vertices_.size(), [&](size_t i) { points.set(i, vertices_[i].position); });
  return points;
}

bool CollapseMesh::can_remove(uint32_t vertex, uint32_t edge) const {
  return ((vertices_[from(edge)].restraints | vertices_[to(edge)].restraints) & faulty) == 0 &&
         (vertices_[vertex].restraints & locked) == 0 && (!is_on_border(vertex) || is_border(edge));
}

[[gnu::flatten]] StarSearch CollapseMesh::find_star(uint32_t edge, EdgeRange range, Star& star) const {
  star.edge = edge;
  const bool is_inner =
      ((vertices_[from(edge)].restraints | vertices_[to(edge)].restraints) & (on_border | faulty)) == 0;
  const StarSearch search = is_inner ? find_inner_star(range, star) : find_star_at_border(range, star);
  if (search == StarSearch::found) {
    for (uint32_t i = 0; i < lane_count; ++i) star.storage[star.size + i] = star.storage[star.size - 1];
  }
  return search;
}

/// The usual case, in which most of simplification's time is spent. The star's rim is one loop, and the link
/// condition says that no vertex is on it twice.
StarSearch CollapseMesh::find_inner_star(EdgeRange range, Star& star) const {
  const uint32_t edge = star.edge;
  const uint32_t opposite = twin(edge);
  if (!range.contains(opposite)) return StarSearch::out_of_range;
  // A hash set of the first fan's neighbours, which spares nearly every star the comparison of all pairs.
  constexpr uint32_t set_size = 256;
  std::array<bool, set_size> is_seen{};
  bool may_repeat = false;
  uint32_t size = 0;
  const auto walk = [&](uint32_t first, uint32_t end, const auto& note) {
    uint32_t next = tip(first);
    for (uint32_t corner = turn(first); corner != end;) {
      if (!range.contains(corner)) return StarSearch::out_of_range;
      if (size == Star::capacity) return StarSearch::changes_topology;
      const uint32_t behind = previous_corner(corner);
      note(next % set_size);
      star.storage[size++] = {corner, next, from(behind)};
      next = from(behind);
      corner = twin(behind);
    }
    return StarSearch::found;
  };
  StarSearch search = walk(edge, next_corner(opposite), [&](uint32_t key) { is_seen[key] = true; });
  star.first_fan = size;
  if (search == StarSearch::found)
    search = walk(opposite, next_corner(edge), [&](uint32_t key) { may_repeat |= is_seen[key]; });
  star.size = size;
  if (search != StarSearch::found || (!may_repeat && size >= 3)) return search;
  return meets_link_condition(star) ? search : StarSearch::changes_topology;
}

[[gnu::noinline]] StarSearch CollapseMesh::find_star_at_border(EdgeRange range, Star& star) const {
  const uint32_t edge = star.edge;
  star.size = 0;
  StarSearch search = add_fan(edge, to(edge), range, star);
  star.first_fan = star.size;
  if (search == StarSearch::found)
    search = add_fan(is_border(edge) ? next_corner(edge) : twin(edge), from(edge), range, star);
  return search != StarSearch::found || meets_link_condition(star) ? search : StarSearch::changes_topology;
}

/// Adds the triangles round the vertex at corner `first`, but for those that also have `other_end`.
StarSearch CollapseMesh::add_fan(uint32_t first, uint32_t other_end, EdgeRange range, Star& star) const {
  if (is_on_border(from(first))) {
    for (size_t turns = 0; !is_border(first); first = turn_back(first)) {
      if (!range.contains(twin(first))) return StarSearch::out_of_range;
      if (++turns > Star::capacity) return StarSearch::changes_topology;
    }
  }
  uint32_t corner = first;
  do {
    if (!range.contains(corner)) return StarSearch::out_of_range;
    const Star::Wedge wedge{corner, to(corner), tip(corner)};
    if (wedge.next != other_end && wedge.previous != other_end) {
      if (star.size == Star::capacity) return StarSearch::changes_topology;
      star.storage[star.size++] = wedge;
    }
    corner = turn(corner);
  } while (corner != first && HalfEdges::is_edge(corner));
  return StarSearch::found;
}

/// The ends may have no neighbours in common but the tips of the edge's own triangles.
[[gnu::noinline]] bool CollapseMesh::meets_link_condition(const Star& star) const {
  const bool is_inner = !is_border(star.edge);
  const uint32_t left = tip(star.edge);
  const uint32_t right = is_inner ? tip(twin(star.edge)) : gone;
  const bool is_interior = !is_on_border(from(star.edge)) && !is_on_border(to(star.edge));
  if (left == right || star.size < (is_interior ? 3U : 1U)) return false;

  for (const Star::Wedge& a : star.wedges().first(star.first_fan)) {
    for (const Star::Wedge& b : star.wedges().subspan(star.first_fan)) {
      if (a.next == b.next || a.previous == b.previous) return false;
      if (a.next == b.previous && a.next != left) return false;
      if (a.previous == b.next && a.previous != right) return false;
    }
  }
  return true;
}

void CollapseMesh::collapse(const Collapse& collapse, const Star& star) {
  const uint32_t lost = lost_by(collapse);
  vertices_[collapse.kept].position = collapse.position;
  for (const Star::Wedge& wedge : star.wedges()) corners_[wedge.corner] = collapse.kept;
  const uint32_t opposite = twin(collapse.edge);
  remove_triangle(collapse.edge, lost);
  if (HalfEdges::is_edge(opposite)) remove_triangle(opposite, lost);
}

/// Joins what lay beyond the triangle's other two edges.
void CollapseMesh::remove_triangle(uint32_t edge, uint32_t lost) {
  link(twin(next_corner(edge)), twin(previous_corner(edge)));
  corners_[edge - edge % 3] = gone;
  corners_[edge - edge % 3 + 1] = lost;
}

/// A removed triangle keeps its twins, so it still knows where it belongs.
void CollapseMesh::split(uint32_t edge, std::array<uint32_t, 2> ends, uint32_t kept, Vec3f position) {
  for (const uint32_t side : {edge, twin(edge)}) {
    if (!HalfEdges::is_edge(side)) continue;
    const uint32_t ahead = twin(next_corner(side));
    const uint32_t behind = twin(previous_corner(side));
    corners_[previous_corner(side)] = HalfEdges::is_edge(ahead) ? from(ahead) : to(behind);
    link(next_corner(side), ahead);
    link(previous_corner(side), behind);
  }
  for_each_corner_at(edge, [&](uint32_t corner) { corners_[corner] = ends[0]; });
  for_each_corner_at(next_corner(edge), [&](uint32_t corner) { corners_[corner] = ends[1]; });
  vertices_[kept].position = position;
}

Mesh CollapseMesh::remains(const Mesh& original) const {
  Mesh mesh = share(original);
  mesh.corners = corners_.share(0, corners_.size());
  mesh.points = positions();
  return keep_triangles(mesh, triangles_left());
}

}  // namespace kigata
