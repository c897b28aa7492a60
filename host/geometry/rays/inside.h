#pragma once

#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// For a closed, outward mesh: a ray from inside first meets the back of a face.
inline bool is_inside(const Mesh& mesh, const TriangleIndex& index, Vec3f point) {
  constexpr Vec3f along_no_axis{0.8273F, 0.4711F, 0.3059F};
  const std::optional<RayHit> hit = index.first_hit({point, along_no_axis});
  return hit && dot(area_vector(mesh.triangle(hit->triangle)), along_no_axis) > 0;
}

}  // namespace kigata
