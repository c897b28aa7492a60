// In free space the proxy moves along a ray to the stylus, and stops at the first triangle that faces it. In
// contact it slides in steps of at most about one triangle, until friction holds it or the stylus is above
// the surface again.
#include "host/modelling/sculpt/proxy.h"

#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/subdivision/subdivision.h"

namespace kigata {
namespace {

Mesh touchable_surface(const Cage& cage) {
  constexpr size_t least_faces = 30'000;
  int levels = 1;
  for (size_t faces = cage.corners.size(); faces < least_faces; faces *= 4) ++levels;
  return subdivide(cage, levels, true);
}

}  // namespace

Proxy::Proxy(const Cage& cage, double friction)
    : surface_(touchable_surface(cage)),
      edges_(half_edges(surface_)),
      index_(index_triangles(surface_)),
      friction_(friction) {
  const Box box = bounding_box(surface_.points);
  clearance_ = 2e-6 * largest(max(abs(box.low), abs(box.high)));
}

void Proxy::touch(Vec3d point) {
  const NearestPoint nearest =
      index_->nearest((point - surface_.origin).as<float>(), INFINITY).value_or(NearestPoint{});
  position_ = nearest.point.as<double>();
  triangle_ = nearest.triangle;
}

void Proxy::follow(Vec3d stylus) {
  stylus -= surface_.origin;
  if (!position_) position_ = stylus;
  for (int bounce = 0; bounce < 4; ++bounce) {
    if (!triangle_) fly_towards(stylus);
    if (!triangle_) return;
    slide_towards(stylus);
    if (triangle_) return;
  }
}

/// The ray starts a little behind, in case rounding has already put the proxy within the surface.
void Proxy::fly_towards(Vec3d stylus) {
  const Vec3d direction = normalized(stylus - *position_);
  for (Vec3d start = *position_ - direction * (clearance_ / 2); dot(stylus - start, direction) > 0;) {
    const Ray ray{start.as<float>(), direction.as<float>(), static_cast<float>(length(stylus - start))};
    const std::optional<RayHit> hit = index_->first_hit(ray);
    if (!hit) break;
    start += direction * hit->distance;
    if (dot(area_vector(surface_.triangle(hit->triangle)), ray.direction) < 0) {
      triangle_ = hit->triangle;
      step_to(start);
      return;
    }
    start += direction * clearance_;
  }
  position_ = stylus;
}

/// Slides until the stylus is within the friction cone round the smooth normal, or lifts the proxy off. With
/// the triangles' own normals, the force would jump at every edge.
void Proxy::slide_towards(Vec3d stylus) {
  constexpr int most_steps = 100;
  double gain = 1;
  Vec3d last{};
  for (int i = 0; i < most_steps; ++i) {
    const Vec3d up = normal();
    const double depth = dot(*position_ - stylus, up);
    const Vec3d tangential = stylus - *position_ + up * depth;
    const double excess = length(tangential) - friction_ * std::max(depth, 0.0);
    const Vec3d before = *position_;
    if (depth >= -clearance_) {
      if (excess < clearance_ / 100) return;
      if (dot(tangential, last) < 0) gain /= 2;
      last = tangential;
      const double stride = std::sqrt(length(area_vector(surface_.triangle(*triangle_))));
      const double wanted = std::min(gain * excess, stride);
      step_to(before + normalized(tangential) * wanted);
      const std::span<const uint32_t> twins(&edges_.twins[size_t{3} * *triangle_], 3);
      if (std::ranges::all_of(twins, HalfEdges::is_edge) || length(*position_ - before) > wanted / 10)
        continue;
      *position_ += normalized(tangential) * (4 * clearance_);  // Over the border.
    }
    *position_ += up * clearance_;
    triangle_.reset();
    return;
  }
}

/// Walks from triangle to neighbouring triangle for as long as that brings the proxy nearer to `goal`.
void Proxy::step_to(Vec3d goal) {
  position_ = nearest_on_triangle(goal, in_double(surface_.triangle(*triangle_)));
  for (uint32_t centre = UINT32_MAX; centre != *triangle_;) {
    centre = *triangle_;
    for (size_t i = 0; i < 3; ++i) {
      for (const uint32_t corner : edges_.vertex_corners[surface_.corners[size_t{3} * centre + i]]) {
        const Vec3d point = nearest_on_triangle(goal, in_double(surface_.triangle(corner / 3)));
        if (dot(point - goal, point - goal) >= dot(*position_ - goal, *position_ - goal)) continue;
        position_ = point;
        triangle_ = corner / 3;
      }
    }
  }
}

Vec3d Proxy::normal() const {
  const Triangle<double> corners = in_double(surface_.triangle(*triangle_));
  Vec3d sum{};
  for (size_t i = 0; i < 3; ++i) {
    const double share =
        length(area_vector<double>({*position_, corners[(i + 1) % 3], corners[(i + 2) % 3]}));
    sum += surface_.normals[surface_.corners[size_t{3} * *triangle_ + i]].as<double>() * (share + 1e-300);
  }
  return normalized(sum / largest(abs(sum)));
}

}  // namespace kigata
