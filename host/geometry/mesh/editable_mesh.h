#pragma once

#include <vector>

#include "host/geometry/mesh/half_edges.h"
#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {

/// A manifold of triangles that can be split and flipped, on one thread. Vertices keep their numbers.
class EditableMesh {
 public:
  EditableMesh(const Mesh& mesh, const HalfEdges& edges);

  uint32_t vertex_count() const { return static_cast<uint32_t>(points_.size()); }
  uint32_t corner_count() const { return static_cast<uint32_t>(corners_.size()); }
  Vec3f position(uint32_t vertex) const { return points_[vertex]; }
  uint32_t from(uint32_t edge) const { return corners_[edge]; }
  uint32_t to(uint32_t edge) const { return corners_[next_corner(edge)]; }
  uint32_t tip(uint32_t edge) const { return corners_[previous_corner(edge)]; }
  uint32_t twin(uint32_t edge) const { return twins_[edge]; }

  /// Starting at this corner.
  Triangle<float> triangle_at(uint32_t corner) const {
    return {points_[from(corner)], points_[to(corner)], points_[tip(corner)]};
  }

  /// The corners at a vertex, anticlockwise.
  std::vector<uint32_t> fan(uint32_t vertex) const;
  std::vector<uint32_t> neighbours(uint32_t vertex) const;
  bool are_joined(uint32_t a, uint32_t b) const;

  /// The triangles that one of the first mesh has been split into.
  std::vector<uint32_t> pieces_of(uint32_t triangle) const;

  void move(uint32_t vertex, Vec3f position) { points_[vertex] = position; }

  // Each returns the new vertex.
  uint32_t split_edge(uint32_t edge, Vec3f position);
  uint32_t split_triangle(uint32_t triangle, Vec3f position);

  /// The tips must not be joined already.
  void flip(uint32_t edge);

  /// With the origin and space of the first mesh.
  Mesh mesh() const;

 private:
  uint32_t add_vertex(Vec3f position);
  uint32_t add_piece_of(uint32_t triangle);
  void set_triangle(uint32_t triangle, const std::array<uint32_t, 3>& vertices);
  void link(uint32_t edge, uint32_t opposite);
  std::array<uint32_t, 2> split_one_side(uint32_t edge, uint32_t middle);

  std::vector<Vec3f> points_;
  std::vector<uint32_t> corners_, twins_;
  std::vector<uint32_t> some_corner_;  ///< By vertex.
  std::vector<uint32_t> next_piece_;   ///< By triangle: rings of those that were one.
  Vec3d origin_;
  Space space_;
};

}  // namespace kigata
