// A point-in-solid test by one ray. For many points on a grid, or a mesh that crosses itself, see winding.h.
#pragma once

#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// A direction for rays, of about unit length. It is arbitrary, but along no axis or diagonal of a voxel
/// grid, so that rays do not run through the edges of a mesh made on one.
inline constexpr Vec3f oblique_direction{0.8273F, 0.4711F, 0.3059F};

/// Whether a ray from `point` first meets the back of a triangle. The mesh must be closed, face outward and
/// not cross itself. `index` must be over it, and `point` is relative to its origin.
inline bool is_inside(const Mesh& mesh, const TriangleIndex& index, Vec3f point) {
  const std::optional<RayHit> hit = index.first_hit({point, oblique_direction});
  return hit && dot(area_vector(mesh.triangle(hit->triangle)), oblique_direction) > 0;
}

}  // namespace kigata
