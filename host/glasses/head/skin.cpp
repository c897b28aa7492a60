#include "host/glasses/head/skin.h"

#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {

Skin::Skin(Mesh mesh) : mesh_(std::move(mesh)), index_(index_triangles(mesh_)) {
  mesh_.normals = vertex_normals(mesh_);
}

std::optional<Vec3d> Skin::hit(Vec3d from, Vec3d direction, double reach) const {
  const std::optional<RayHit> found =
      index_->first_hit({from.as<float>(), direction.as<float>(), static_cast<float>(reach)});
  return found ? std::optional(from + direction * found->distance) : std::nullopt;
}

/// The side is told by the smooth normal, which is also right where the nearest point is on an edge.
Skin::Nearest Skin::nearest(Vec3d point) const {
  const NearestPoint found = index_->nearest(point.as<float>(), INFINITY).value_or(NearestPoint{});
  const Triangle<float> triangle = mesh_.triangle(found.triangle);
  const Vec3f shares = shares_of_corners(found.point, triangle);
  Vec3f smooth{};
  for (int i = 0; i < 3; ++i)
    smooth += mesh_.normals[mesh_.corners[3 * found.triangle + static_cast<uint32_t>(i)]] *
              (is_finite(shares) ? shares[i] : 1);
  const Vec3d normal = normalized(smooth).as<double>();
  const Vec3d way = point - found.point.as<double>();
  const bool is_over_face = -largest(-shares) > 1e-3F;
  const double side = dot(way, is_over_face ? normalized(area_vector(triangle)).as<double>() : normal);
  // Beside an open border a point is on neither side, and far from the surface a stray face must not decide.
  constexpr float deepest = 12;
  return {found.point.as<double>(), normal,
          side < -0.3 * found.distance && found.distance < deepest ? -found.distance : found.distance};
}

}  // namespace kigata
