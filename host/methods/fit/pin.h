// A landmark as the fit uses it: a point of the mesh, and where that belongs.
#pragma once

#include <array>
#include <cstdint>

#include "kernels/core/geometry_buffers.h"

namespace kigata {

/// A point of a triangle, which follows the mesh wherever its vertices go.
struct MeshPoint {
  std::array<uint32_t, 3> vertices;
  Vec3f shares;  ///< Its barycentric coordinates.

  static MeshPoint at_vertex(uint32_t vertex) { return {{vertex, vertex, vertex}, {1, 0, 0}}; }

  Vec3f among(const Points& points) const {
    return points[vertices[0]] * shares.x + points[vertices[1]] * shares.y + points[vertices[2]] * shares.z;
  }
};

struct Pin {
  MeshPoint point;
  Vec3f place;
};

}  // namespace kigata
