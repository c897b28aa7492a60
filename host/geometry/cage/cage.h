// A polygon mesh that controls a smooth surface: a lattice's or a subdivision surface's.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Its faces have any number of sides from three. Its points are absolute positions in millimetres, in
/// double, so unlike a Mesh it needs no origin.
struct Cage {
  std::vector<Vec3d> points;
  std::vector<uint32_t> starts{0};  ///< Face f has the corners from `starts[f]` up to `starts[f + 1]`.
  std::vector<uint32_t> corners;    ///< Vertices, anticlockwise from outside.
  std::vector<Crease> creases;
  Space space = Space::unknown;

  /// For each vertex, what a fit has added to the unit normal that a lattice's rounding gives it. Empty if
  /// there has been no such fit.
  std::vector<Vec3d> tilts;

  size_t face_count() const { return starts.size() - 1; }
  std::span<const uint32_t> face(size_t index) const {
    return std::span(corners).subspan(starts[index], starts[index + 1] - starts[index]);
  }
  void add_face(std::span<const uint32_t> vertices) {
    corners.insert(corners.end(), vertices.begin(), vertices.end());
    starts.push_back(static_cast<uint32_t>(corners.size()));
  }
};

/// Returns the mesh's polygons, or its triangles if it has none, without unused vertices. Unless it is a
/// closed manifold it is welded first. Throws InputError if it is then no manifold, has no face left, or has
/// a crease that is on no edge.
Cage cage_from(const Mesh& mesh);

/// Triangulates the cage. The mesh also keeps the polygons and the creases.
Mesh mesh_from(const Cage& cage);

Box bounding_box(std::span<const Vec3d> points);

/// Returns the `Mesh::origin` from which floats keep the detail of what is in `box`: zero, unless the box is
/// far away for its size.
Vec3d origin_for(const Box& box);

/// Rounds positions to floats that are measured from `origin`.
Points points_from(std::span<const Vec3d> positions, Vec3d origin);

}  // namespace kigata
