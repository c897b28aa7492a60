// A triangle mesh that grows by local edits. Unlike CollapseMesh it appends to its arrays, so it is for one
// thread, and it can walk around any vertex. half_edges.h compares the mesh structures.
#pragma once

#include <vector>

#include "host/geometry/mesh/corner_table.h"
#include "host/geometry/mesh/half_edges.h"
#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {

/// A manifold of triangles that can be split and flipped. Vertices keep their numbers, but an edit renumbers
/// the corners of the triangles that it touches.
class EditableMesh : public CornerTable<std::vector<uint32_t>> {
 public:
  /// Copies a manifold, which may have borders. `edges` must be its `half_edges`.
  EditableMesh(const Mesh& mesh, const HalfEdges& edges);

  uint32_t vertex_count() const { return static_cast<uint32_t>(points_.size()); }
  Vec3f position(uint32_t vertex) const { return points_[vertex]; }
  /// Returns the positions of a corner's triangle, starting at that corner.
  Triangle<float> triangle_at(uint32_t corner) const {
    return {points_[from(corner)], points_[to(corner)], points_[tip(corner)]};
  }

  /// Returns the corners at a vertex, anticlockwise, from the border if there is one.
  std::vector<uint32_t> fan(uint32_t vertex) const;
  std::vector<uint32_t> neighbours(uint32_t vertex) const;
  bool are_joined(uint32_t a, uint32_t b) const;

  /// Returns the triangles that a triangle of the original mesh has been split into, itself first.
  std::vector<uint32_t> pieces_of(uint32_t triangle) const;

  void move(uint32_t vertex, Vec3f position) { points_[vertex] = position; }

  /// Each split inserts a vertex at `position`, and returns its number.
  uint32_t split_edge(uint32_t edge, Vec3f position);
  uint32_t split_triangle(uint32_t triangle, Vec3f position);

  /// Replaces an edge by the other diagonal of its two triangles. It must not be a border, and the two tips
  /// must not be joined already.
  void flip(uint32_t edge);

  /// Returns the current triangles, with the origin and space of the original but no colours or parts.
  Mesh mesh() const;

 private:
  uint32_t add_vertex(Vec3f position);
  uint32_t add_piece_of(uint32_t triangle);
  void set_triangle(uint32_t triangle, const std::array<uint32_t, 3>& vertices);
  std::array<uint32_t, 2> split_one_side(uint32_t edge, uint32_t middle);

  std::vector<Vec3f> points_;
  std::vector<uint32_t> some_corner_;  ///< For each vertex, any one corner at it.
  std::vector<uint32_t> next_piece_;   ///< Circular lists of the triangles that were split from one.
  Vec3d origin_;
  Space space_;
};

}  // namespace kigata
