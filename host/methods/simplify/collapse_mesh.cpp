#include "host/methods/simplify/collapse_mesh.h"

#include <algorithm>

#include "kernels/core/parallel.h"

namespace kigata {

CollapseMesh::CollapseMesh(const LinkedMesh& linked) : vertices_(linked.mesh.points.size()) {
  const HalfEdges& edges = linked.edges;
  parallel_pair([&] { corners_ = linked.mesh.corners.clone(); }, [&] { twins_ = edges.twins.clone(); });
  parallel_for(vertices_.size(),
               [&](size_t i) { vertices_[i] = {linked.mesh.points[i], false, false, false}; });
  if (linked.defects.is_closed() && linked.defects.is_manifold()) return;
  parallel_for(vertices_.size(), [&](size_t index) {
    Vertex& vertex = vertices_[index];
    vertex.is_faulty = !is_one_fan(edges, static_cast<uint32_t>(index));
    for (const uint32_t corner : edges.vertex_corners[index]) {
      for (const uint32_t twin : {edges.twins[corner], edges.twins[previous_corner(corner)]}) {
        vertex.is_on_border = vertex.is_on_border || twin == HalfEdges::border;
        vertex.is_faulty = vertex.is_faulty || twin == HalfEdges::tangled;
      }
    }
  });
}

bool CollapseMesh::can_remove(uint32_t vertex, uint32_t edge) const {
  return !vertices_[from(edge)].is_faulty && !vertices_[to(edge)].is_faulty && !vertices_[vertex].is_locked &&
         (!vertices_[vertex].is_on_border || is_border(edge));
}

StarSearch CollapseMesh::find_star(uint32_t edge, EdgeRange range, Star& star) const {
  star.edge = edge;
  star.size = 0;
  StarSearch search = add_fan(edge, to(edge), range, star);
  const size_t first_fan = star.size;
  if (search == StarSearch::found)
    search = add_fan(is_border(edge) ? next_corner(edge) : twin(edge), from(edge), range, star);
  return search != StarSearch::found || meets_link_condition(star, first_fan) ? search
                                                                              : StarSearch::changes_topology;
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
bool CollapseMesh::meets_link_condition(const Star& star, size_t first_fan) const {
  const bool is_inner = !is_border(star.edge);
  const uint32_t left = tip(star.edge);
  const uint32_t right = is_inner ? tip(twin(star.edge)) : gone;
  const bool is_interior = !is_on_border(from(star.edge)) && !is_on_border(to(star.edge));
  if (left == right || star.size < (is_interior ? 3U : 1U)) return false;

  for (const Star::Wedge& a : star.wedges().first(first_fan)) {
    for (const Star::Wedge& b : star.wedges().subspan(first_fan)) {
      if (a.next == b.next || a.previous == b.previous) return false;
      if (a.next == b.previous && a.next != left) return false;
      if (a.previous == b.next && a.previous != right) return false;
    }
  }
  return true;
}

void CollapseMesh::collapse(const Collapse& collapse, const Star& star) {
  vertices_[collapse.kept].position = collapse.position;
  for (const Star::Wedge& wedge : star.wedges()) corners_[wedge.corner] = collapse.kept;
  const uint32_t opposite = twin(collapse.edge);
  remove_triangle(collapse.edge);
  if (HalfEdges::is_edge(opposite)) remove_triangle(opposite);
}

/// Joins what lay beyond the triangle's other two edges.
void CollapseMesh::remove_triangle(uint32_t edge) {
  link(twin(next_corner(edge)), twin(previous_corner(edge)));
  std::fill_n(&corners_[edge - edge % 3], 3, gone);
}

Mesh CollapseMesh::remains(const Mesh& original) const {
  Mesh mesh = share(original);
  mesh.corners = corners_.share(0, corners_.size());
  mesh.points = Points::with_size(vertices_.size());
  parallel_for(vertices_.size(), [&](size_t i) { mesh.points.set(i, vertices_[i].position); });
  return keep_triangles(
      mesh, parallel_select(mesh.triangle_count(), [&](size_t i) { return corners_[3 * i] != gone; }));
}

}  // namespace kigata
