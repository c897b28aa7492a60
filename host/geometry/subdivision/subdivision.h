#pragma once

#include "host/geometry/subdivision/catmull_clark.h"

namespace kigata {

inline constexpr size_t max_subdivided_faces = 50'000'000;

/// A cage's Catmull-Clark topology to some level, compiled once into stencils for any positions. Each level
/// has its own matrix, because together they have far fewer weights than their product.
class Subdivision {
 public:
  /// At least one level. Refuses more faces than the limit, or than fit in memory.
  Subdivision(const Cage& cage, int levels, bool to_limit);

  /// The finest level's points, or their limits.
  Points evaluate(const Points& cage_points) const;

  /// Quads for a cage of the same topology. At the limit it has the exact normals, and on a crease the mean
  /// of both sides'. Welding does not change it.
  Mesh surface(std::span<const Vec3d> cage_points) const;

 private:
  std::vector<SparseMatrix> levels_;
  std::optional<SparseMatrix> limit_;
  TangentStencils tangents_;
  Mesh faces_;
};

/// At any level. At level 0 the cage keeps its faces.
Mesh subdivide(const Cage& cage, int levels, bool to_limit);

}  // namespace kigata
