#pragma once

#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// A head's surface in the head frame, for measuring against.
class Skin {
 public:
  struct Nearest {
    Vec3d point, normal;
    double clearance;  ///< Negative under the skin.
  };

  explicit Skin(Mesh mesh);

  const Mesh& mesh() const { return mesh_; }

  /// The first point on a ray.
  std::optional<Vec3d> hit(Vec3d from, Vec3d direction, double reach = 200) const;

  /// The face as it is seen from the front.
  std::optional<Vec3d> front_at(double x, double z) const { return hit({x, -80, z}, {0, 1, 0}, 140); }

  Nearest nearest(Vec3d point) const;

 private:
  Mesh mesh_;
  std::unique_ptr<TriangleIndex> index_;
};

}  // namespace kigata
