// A polygon mesh that controls a smooth surface: a lattice's or a subdivision surface's.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct Cage {
  std::vector<Vec3d> points;
  std::vector<uint32_t> starts{0};  ///< Face f has the corners from `starts[f]` up to `starts[f + 1]`.
  std::vector<uint32_t> corners;    ///< Vertices, anticlockwise from outside.
  std::vector<Crease> creases;
  Space space = Space::unknown;

  /// Empty, or by vertex: what a fit has added to the unit normal that a lattice's rounding gives it.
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

/// The mesh's polygons, without loose vertices. Unless it is a closed manifold it is welded first. Refuses
/// what is then no manifold.
Cage cage_from(const Mesh& mesh);

/// With its polygons and creases.
Mesh mesh_from(const Cage& cage);

Box bounding_box(std::span<const Vec3d> points);

/// Where floats must be measured from to keep the detail of what is in `box`.
Vec3d origin_for(const Box& box);

Points points_from(std::span<const Vec3d> positions, Vec3d origin);

}  // namespace kigata
