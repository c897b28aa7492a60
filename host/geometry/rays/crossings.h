// Finds self-intersections: triangles that pass through one another. Touching, and overlap within one plane,
// do not count.
#pragma once

#include <functional>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// Tests a few neighbouring triangles of a mesh, from `first` up to `end`, against others of it. The mesh
/// must outlive the probe.
class CrossingProbe {
 public:
  CrossingProbe(const Mesh& mesh, size_t first, size_t end);

  /// Visits at least every triangle that `crosses`. `index` must be over the same mesh.
  void for_each_nearby(const TriangleIndex& index, const std::function<void(uint32_t)>& visit) const;

  /// Whether triangle `other` passes through any of the probe's.
  bool crosses(size_t other) const;

 private:
  const Mesh& mesh_;
  size_t first_, end_;
  Box box_;
};

/// The number of triangles that pass through another. Triangles may meet at the vertices that they share.
size_t count_crossing_triangles(const Mesh& mesh);

}  // namespace kigata
