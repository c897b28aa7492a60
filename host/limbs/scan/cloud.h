#pragma once

#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "kernels/backend/backend.h"

namespace kigata {

struct ScanPoint {
  Vec3f position, normal;
  float spacing;
};

struct Cloud {
  std::vector<ScanPoint> points;
  bool has_signed_normals = false;  ///< As the file gave them. Otherwise a normal's sign means nothing.

  Points positions() const;

  /// An even choice of at most `count` points.
  Cloud thinned(size_t count) const;
};

Cloud sampled_cloud(const Mesh& mesh, size_t count);

/// Points with normals from points or a mesh, without strays. In the coordinates of the scan's points.
Cloud cloud_of(const Mesh& scan, const Backend& backend);

}  // namespace kigata
