// A triangle mesh whose edges can be collapsed in place, and split again. Vertices and triangles keep their
// numbers.
//
// Unlike EditableMesh it never allocates, and keeps no corner for each vertex: a collapse writes only within
// its own star, which is what lets threads work side by side. geometry/mesh/half_edges.h compares the mesh
// structures.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <span>

#include "host/geometry/mesh/corner_table.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/methods/simplify/lanes.h"
#include "kernels/core/prefetch.h"

namespace kigata {

/// The triangles that outlive the collapse of one edge, in order round it.
struct Star {
  struct Wedge {
    uint32_t corner;          ///< The triangle's corner at one of the edge's ends.
    uint32_t next, previous;  ///< The triangle's other two vertices.
  };

  /// Fixed, so that a star lives on the stack. An ordinary one has eight triangles.
  static constexpr size_t capacity = 48;

  uint32_t edge;
  uint32_t size;
  uint32_t first_fan;  ///< This many wedges are at the edge's start, and the rest at its end.
  std::array<Wedge, capacity + lane_count> storage;  ///< The last wedge is repeated to fill the last lanes.

  std::span<const Wedge> wedges() const { return {storage.data(), size}; }
};

/// The half-edges from `begin` up to `end`: the part of the mesh that one thread may read.
struct EdgeRange {
  uint32_t begin = 0, end = UINT32_MAX;

  bool contains(uint32_t edge) const { return edge - begin < end - begin; }
};

enum class StarSearch : uint8_t { found, out_of_range, changes_topology };

struct Collapse {
  uint32_t edge;
  uint32_t kept;   ///< The end that remains.
  Vec3f position;  ///< Where that end moves to.

  /// In a batch: it is made if and only if the one before it is, as along a seam.
  bool is_tied_to_previous = false;
};

/// Threads may collapse edges at the same time if no triangle is at the ends of two of them.
class CollapseMesh : public CornerTable<HostBuffer<uint32_t>> {
 public:
  /// Copies the mesh. Vertices where it is not a manifold are left alone.
  explicit CollapseMesh(const LinkedMesh& linked);

  /// Works in the arrays of a mesh that is known to be a manifold, with or without borders.
  CollapseMesh(const Points& points, HostBuffer<uint32_t> corners, HostBuffer<uint32_t> twins);

  /// For reading only: it shares the mesh's arrays.
  static CollapseMesh view_of(const LinkedMesh& linked);

  /// Whether a collapse has removed the triangle. Its corners then mean nothing.
  bool is_gone(uint32_t triangle) const { return from(3 * triangle) == gone; }
  /// For a triangle that is gone: the vertex that was removed with it.
  uint32_t lost_with(uint32_t triangle) const { return from(3 * triangle + 1); }
  /// The vertex that a collapse will remove.
  uint32_t lost_by(const Collapse& collapse) const {
    return from(collapse.edge) + to(collapse.edge) - collapse.kept;
  }

  void prefetch(uint32_t edge) const {
    prefetch_line(&corners_[edge]);
    prefetch_line(&twins_[edge]);
  }

  /// For each vertex, one of its corners, or `no_corner` if it is in no triangle.
  HostBuffer<uint32_t> corner_at_each_vertex() const;
  static constexpr uint32_t no_corner = UINT32_MAX;

  /// The triangles that are not gone, in rising order.
  HostBuffer<uint32_t> triangles_left() const;

  /// A locked vertex neither moves nor goes. Its neighbours may collapse onto it.
  void lock(uint32_t vertex) { vertices_[vertex].restraints |= locked; }

  size_t vertex_count() const { return vertices_.size(); }
  Vec3f position(uint32_t vertex) const { return vertices_[vertex].position; }
  Points positions() const;
  /// The position in the first three lanes. The fourth holds no number.
  Lanes position_in_lanes(uint32_t vertex) const {
    Lanes lanes;
    std::memcpy(&lanes, &vertices_[vertex], sizeof lanes);
    return lanes;
  }
  std::array<Vec3f, 3> triangle(uint32_t index) const {
    return {position(from(3 * index)), position(from(3 * index + 1)), position(from(3 * index + 2))};
  }
  bool is_on_border(uint32_t vertex) const { return (vertices_[vertex].restraints & on_border) != 0; }

  /// Whether the edge's ends may meet anywhere. Otherwise one goes onto the other, if `can_remove` it.
  bool is_free(uint32_t edge) const {
    return (vertices_[from(edge)].restraints | vertices_[to(edge)].restraints) == 0;
  }
  /// Whether `vertex`, one end of `edge`, may go onto the other. A vertex on a border may go only along it.
  bool can_remove(uint32_t vertex, uint32_t edge) const;

  /// Fills `star`, and checks that the collapse would keep the topology by the link condition of Dey,
  /// Edelsbrunner, Guha and Nekhayev, "Topology Preserving Edge Contraction". It reads no triangle outside
  /// `range`. A star past its capacity counts as a change of topology.
  StarSearch find_star(uint32_t edge, EdgeRange range, Star& star) const;

  /// Returns the star of a collapse that `find_star` has passed.
  Star star_of(const Collapse& collapse) const {
    Star star;
    find_star(collapse.edge, {}, star);
    return star;
  }

  /// Makes a collapse. `star` must be its edge's, found since the last change nearby.
  void collapse(const Collapse& collapse, const Star& star);

  /// Reverses a collapse of the half-edge `edge`, which ran from `ends[0]` to `ends[1]`, and puts `kept` back
  /// at `position`. The triangles that were beside the two that it removed must exist, and `kept` must have
  /// no later collapse. Hoppe, "View-Dependent Refinement of Progressive Meshes".
  void split(uint32_t edge, std::array<uint32_t, 2> ends, uint32_t kept, Vec3f position);

  /// Calls `visit` with each corner at the same vertex as `corner`.
  template <class Visit>
  void for_each_corner_at(uint32_t corner, const Visit& visit) const;

  /// The triangles that are left, with the colours and parts of `original`.
  Mesh remains(const Mesh& original) const;

 private:
  static constexpr uint32_t gone = UINT32_MAX;

  // The bits of `Vertex::restraints`. A vertex is faulty where the mesh is not a manifold.
  static constexpr uint32_t on_border = 1, locked = 2, faulty = 4;

  struct alignas(sizeof(Lanes)) Vertex {
    Vec3f position;
    uint32_t restraints;
  };

  StarSearch add_fan(uint32_t first, uint32_t other_end, EdgeRange range, Star& star) const;
  bool meets_link_condition(const Star& star) const;
  StarSearch find_inner_star(EdgeRange range, Star& star) const;
  StarSearch find_star_at_border(EdgeRange range, Star& star) const;
  void remove_triangle(uint32_t edge, uint32_t lost);

  HostBuffer<Vertex> vertices_;
};

template <class Visit>
void CollapseMesh::for_each_corner_at(uint32_t corner, const Visit& visit) const {
  uint32_t at = corner;
  do {
    visit(at);
    at = turn(at);
  } while (at != corner && HalfEdges::is_edge(at));
  if (at == corner) return;
  for (at = corner; !is_border(at);) visit(at = turn_back(at));
}

}  // namespace kigata
