#include "host/modelling/strokes/surface_path.h"

#include <numbers>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

constexpr double most_path_points = 1e6;

/// The polyline with points put in, so that none is further than `step` from the next.
std::vector<Vec3d> densified(std::vector<Vec3d> points, bool is_closed, double step) {
  if (is_closed) points.push_back(points[0]);
  std::vector<Vec3d> dense{points[0]};
  for (size_t i = 1; i < points.size(); ++i) {
    const double parts = std::ceil(length(points[i] - points[i - 1]) / step);
    if (parts + static_cast<double>(dense.size()) > most_path_points)
      throw InputError("it is too long: it would take more than {} points.", most_path_points);
    for (int left = static_cast<int>(parts) - 1; left >= 0; --left)
      dense.push_back(points[i] + (points[i - 1] - points[i]) * (left / parts));
  }
  return dense;
}

Ray ray_through(const PenCamera& camera, Vec3d pixel, Vec3d origin) {
  const Vec3d forward = normalized(camera.target - camera.eye);
  const Vec3d right = normalized(cross(forward, camera.up));
  const Vec3d aside =
      (right * (pixel.x - camera.width / 2) + cross(right, forward) * (camera.height / 2 - pixel.y)) /
      camera.height;
  const double spread = 2 * std::tan(camera.field_of_view * std::numbers::pi / 360);
  return {(camera.eye - origin + aside * camera.view_height).as<float>(),
          normalized(forward + aside * spread).as<float>()};
}

/// The spacing of a path's points: about a fifth of a typical edge, and at most a 200th of the diagonal.
double path_step(const Mesh& mesh) {
  const double edge = std::sqrt(2 * measure(mesh).area / static_cast<double>(mesh.triangle_count()));
  return std::min(edge / 5, bounding_box(mesh.points).diagonal() / 200);
}

std::vector<NearestPoint> cast(const PenStroke& stroke, const Mesh& mesh, const TriangleIndex& index) {
  const double step = path_step(mesh);
  std::vector<NearestPoint> path;
  for (const Vec3d pixel : densified(stroke.points, stroke.is_closed, 0.25)) {
    const Ray ray = ray_through(*stroke.camera, pixel, mesh.origin);
    const std::optional<RayHit> hit = index.first_hit(ray);
    if (!hit) continue;
    const Vec3f point = ray.origin + ray.direction * hit->distance;
    if (path.empty() || length(point - path.back().point) > step) path.push_back({point, hit->triangle, 0});
  }
  if (path.empty()) throw InputError("it misses the model. Check the camera.");
  return path;
}

std::vector<NearestPoint> projected(const PenStroke& stroke, const Mesh& mesh, const TriangleIndex& index) {
  const auto nearest = [&](Vec3d point) {
    return index.nearest((point - mesh.origin).as<float>(), INFINITY).value_or(NearestPoint{});
  };
  const double diagonal = bounding_box(mesh.points).diagonal();
  for (size_t i = 0; i < stroke.points.size(); ++i) {
    if (const float distance = nearest(stroke.points[i]).distance; distance > diagonal / 10)
      throw InputError("point {} is {:.4g} mm from the surface. Check its units and axes.", i + 1, distance);
  }
  std::vector<NearestPoint> path;
  for (const Vec3d point : densified(stroke.points, stroke.is_closed, path_step(mesh)))
    path.push_back(nearest(point));
  return path;
}

}  // namespace

std::vector<NearestPoint> path_on_surface(const PenStroke& stroke, const Mesh& mesh,
                                          const TriangleIndex& index) {
  std::vector<NearestPoint> path = stroke.camera ? cast(stroke, mesh, index) : projected(stroke, mesh, index);
  if (stroke.is_closed) path.push_back(path[0]);
  return path;
}

}  // namespace kigata
