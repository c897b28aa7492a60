#include "host/methods/surface/smooth.h"

#include <algorithm>

#include "host/geometry/mesh/check.h"
#include "host/geometry/mesh/weld.h"

namespace kigata {
namespace {

Mesh smoothed(Mesh mesh, const SmoothingOptions& options, Job& job) {
  constexpr double vertex_rounds_per_second = 2e7;
  const Feedback::Timer timer(job.feedback, "smooth");
  mesh.points = job.devices.run(
      static_cast<double>(mesh.points.size()) * options.rounds / vertex_rounds_per_second,
      [&](const Backend& backend) {
        return download(
            backend, backend.smooth({upload(backend, mesh.points), backend.upload(mesh.corners)}, options));
      });
  mesh.normals = {};
  separate_coincident_vertices(mesh);
  return mesh;
}

}  // namespace

Mesh smooth_mesh(Mesh mesh, int rounds, std::optional<double> most_move, Job& job) {
  SmoothingOptions options{.rounds = rounds};
  if (most_move) {
    const auto pull = static_cast<float>(1 / *most_move);
    options = {rounds, {{pull, 0, 0}, {0, pull, 0}, {0, 0, pull}}};
  }
  if (find_defects(half_edges(mesh)).is_closed()) {
    const Measures before = measure(mesh);
    const double edge = std::sqrt(2 * before.area / static_cast<double>(mesh.triangle_count()));
    options.volume = before.volume;
    options.most_swell = static_cast<float>(0.1 * std::min(edge, most_move.value_or(edge)));
  }
  return smoothed(std::move(mesh), options, job);
}

Mesh smooth_voxel_surface(Mesh mesh, const Geometry& geometry, int rounds, std::optional<double> volume,
                          Job& job) {
  // Smoothing, and the swelling that then restores the volume, together stay under half a voxel.
  constexpr double most_voxels = 0.42;
  constexpr double most_swell_voxels = 0.07;
  const Vec3d u = geometry.column_step;
  const Vec3d v = geometry.row_step;
  const Vec3d w = geometry.mean_slice_step();
  // The rows of the inverse of (u v w) measure a move in voxels.
  const auto tether = [&](Vec3d a, Vec3d b) {
    return (cross(a, b) / (dot(cross(u, v), w) * most_voxels)).as<float>();
  };
  const SmoothingOptions options{
      rounds,
      {tether(v, w), tether(w, u), tether(u, v)},
      volume ? *volume : measure(mesh).volume,
      static_cast<float>(most_swell_voxels * std::min({length(u), length(v), length(w)}))};
  return smoothed(std::move(mesh), options, job);
}

}  // namespace kigata
