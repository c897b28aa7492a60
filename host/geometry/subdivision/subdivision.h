// A cage's Catmull-Clark surface as a mesh, at any level of subdivision.
#pragma once

#include "host/geometry/subdivision/catmull_clark.h"

namespace kigata {

/// Each level has four times the faces, so a slip in the number of levels is refused at once.
inline constexpr size_t max_subdivided_faces = 50'000'000;

/// A cage's Catmull-Clark topology to some level, compiled once into stencils for any positions. Each level
/// has its own matrix, because together they have far fewer weights than their product.
class Subdivision {
 public:
  /// `levels` must be at least 1, and the cage a manifold. With `to_limit`, the finest points are moved onto
  /// the limit surface. Throws InputError for more faces than the limit, or than fit in memory.
  Subdivision(const Cage& cage, int levels, bool to_limit);

  /// Returns the finest level's points, or their limits, given a position for each vertex of the cage.
  Points evaluate(const Points& cage_points) const;

  /// Returns the mesh, with its quads as `polygons`, given a position for each vertex of the cage. At the
  /// limit it has the exact normals, and on a crease the mean of both sides'. Welding does not change it.
  Mesh surface(std::span<const Vec3d> cage_points) const;

 private:
  std::vector<SparseMatrix> levels_;
  std::optional<SparseMatrix> limit_;
  TangentStencils tangents_;
  Mesh faces_;
};

/// Subdivides a cage in one call, and throws what Subdivision does. `levels` may be 0, which keeps the cage's
/// faces.
Mesh subdivide(const Cage& cage, int levels, bool to_limit);

}  // namespace kigata
