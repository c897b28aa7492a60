#include "host/geometry/mesh/editable_mesh.h"

#include <numeric>

#include "host/geometry/mesh/point_search.h"

namespace kigata {

EditableMesh::EditableMesh(const Mesh& mesh, const HalfEdges& edges)
    : CornerTable({mesh.corners.begin(), mesh.corners.end()}, {edges.twins.begin(), edges.twins.end()}),
      points_(mesh.points.size()),
      some_corner_(points_.size(), HalfEdges::border),
      next_piece_(mesh.triangle_count()),
      origin_(mesh.origin),
      space_(mesh.space) {
  for (size_t i = 0; i < points_.size(); ++i) points_[i] = mesh.points[i];
  for (uint32_t corner = 0; corner < corner_count(); ++corner) some_corner_[from(corner)] = corner;
  std::iota(next_piece_.begin(), next_piece_.end(), 0);
}

std::vector<uint32_t> EditableMesh::fan(uint32_t vertex) const {
  std::vector<uint32_t> found;
  uint32_t first = some_corner_[vertex];
  if (!HalfEdges::is_edge(first)) return found;
  while (!is_border(first) && turn_back(first) != some_corner_[vertex]) first = turn_back(first);
  for (uint32_t corner = first; HalfEdges::is_edge(corner) && (found.empty() || corner != first);
       corner = turn(corner))
    found.push_back(corner);
  return found;
}

std::vector<uint32_t> EditableMesh::neighbours(uint32_t vertex) const {
  std::vector<uint32_t> found;
  for (const uint32_t corner : fan(vertex)) {
    found.push_back(to(corner));
    if (is_border(previous_corner(corner))) found.push_back(tip(corner));
  }
  return found;
}

bool EditableMesh::are_joined(uint32_t a, uint32_t b) const {
  return std::ranges::count(neighbours(a), b) > 0;
}

std::vector<uint32_t> EditableMesh::pieces_of(uint32_t triangle) const {
  std::vector<uint32_t> pieces{triangle};
  while (next_piece_[pieces.back()] != triangle) pieces.push_back(next_piece_[pieces.back()]);
  return pieces;
}

uint32_t EditableMesh::add_vertex(Vec3f position) {
  points_.push_back(position);
  some_corner_.push_back(0);
  return vertex_count() - 1;
}

uint32_t EditableMesh::add_piece_of(uint32_t triangle) {
  const uint32_t piece = corner_count() / 3;
  next_piece_.push_back(std::exchange(next_piece_[triangle], piece));
  corners_.resize(corners_.size() + 3);
  twins_.resize(corners_.size());
  return piece;
}

void EditableMesh::set_triangle(uint32_t triangle, const std::array<uint32_t, 3>& vertices) {
  for (uint32_t i = 0; i < 3; ++i) {
    corners_[3 * triangle + i] = vertices[i];
    some_corner_[vertices[i]] = 3 * triangle + i;
  }
}

/// Splits the triangle of one half-edge at the vertex `middle`. Returns the half-edge's two halves, which
/// have no twins yet.
std::array<uint32_t, 2> EditableMesh::split_one_side(uint32_t edge, uint32_t middle) {
  const auto [a, b, c] = std::array{from(edge), to(edge), tip(edge)};
  const auto [beyond_bc, beyond_ca] = std::array{twin(next_corner(edge)), twin(previous_corner(edge))};
  const uint32_t first = edge / 3;
  const uint32_t second = add_piece_of(first);
  set_triangle(first, {a, middle, c});
  set_triangle(second, {middle, b, c});
  link(3 * first + 1, 3 * second + 2);
  link(3 * first + 2, beyond_ca);
  link(3 * second + 1, beyond_bc);
  return {3 * first, 3 * second};
}

uint32_t EditableMesh::split_edge(uint32_t edge, Vec3f position) {
  const uint32_t middle = add_vertex(position);
  const uint32_t opposite = twin(edge);
  const std::array<uint32_t, 2> halves = split_one_side(edge, middle);
  const std::array<uint32_t, 2> others =
      HalfEdges::is_edge(opposite) ? split_one_side(opposite, middle) : std::array{opposite, opposite};
  link(halves[0], others[1]);
  link(halves[1], others[0]);
  return middle;
}

uint32_t EditableMesh::split_triangle(uint32_t triangle, Vec3f position) {
  const uint32_t middle = add_vertex(position);
  const std::array vertices{from(3 * triangle), to(3 * triangle), tip(3 * triangle)};
  const std::array beyond{twin(3 * triangle), twin(3 * triangle + 1), twin(3 * triangle + 2)};
  const std::array pieces{triangle, add_piece_of(triangle), add_piece_of(triangle)};
  for (size_t i = 0; i < 3; ++i) {
    set_triangle(pieces[i], {vertices[i], vertices[(i + 1) % 3], middle});
    link(3 * pieces[i], beyond[i]);
    link(3 * pieces[i] + 1, 3 * pieces[(i + 1) % 3] + 2);
  }
  return middle;
}

void EditableMesh::flip(uint32_t edge) {
  const uint32_t opposite = twin(edge);
  const auto [a, b, left, right] = std::array{from(edge), to(edge), tip(edge), tip(opposite)};
  const std::array beyond{twin(previous_corner(edge)), twin(next_corner(opposite)),
                          twin(previous_corner(opposite)), twin(next_corner(edge))};
  const uint32_t first = edge / 3;
  const uint32_t second = opposite / 3;
  set_triangle(first, {left, a, right});
  set_triangle(second, {right, b, left});
  link(3 * first, beyond[0]);
  link(3 * first + 1, beyond[1]);
  link(3 * second, beyond[2]);
  link(3 * second + 1, beyond[3]);
  link(3 * first + 2, 3 * second + 2);
}

Mesh EditableMesh::mesh() const {
  return {.points = points_from(points_),
          .corners = HostBuffer<uint32_t>(std::span(corners_)),
          .origin = origin_,
          .space = space_};
}

}  // namespace kigata
