// Nearest points on a mesh within a short reach. It is built in a tenth of a TriangleIndex's time, which pays
// where a few thousand points are already almost on the surface.
#pragma once

#include <optional>

#include "host/geometry/rays/box_grid.h"
#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// Each cell lists the triangles whose boxes overlap it. Any number of threads may query it.
class TriangleGrid {
 public:
  /// The mesh must have triangles, and outlive this.
  explicit TriangleGrid(const Mesh& mesh);

  /// As `TriangleIndex::nearest`. The time grows with the square of the distance, or of `reach` if nothing is
  /// within that.
  std::optional<NearestPoint> nearest(Vec3f point, float reach) const;

 private:
  const Mesh& mesh_;
  BoxGrid grid_;
  IndexLists triangles_;
};

}  // namespace kigata
