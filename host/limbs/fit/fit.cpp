// The mesh is subdivided between rounds, and each round is less stiff than the last and has a narrower gate.
// What is known of legs, that they stand on the floor and not in each other, comes in as further pulls.
#include "host/limbs/fit/fit.h"

#include <algorithm>
#include <cmath>

#include "host/limbs/fit/limb_template.h"
#include "host/methods/fit/surface_fit.h"

namespace kigata::limbs {
namespace {

void keep_over_floor(const Points& points, DisplacementSystem& system) {
  for (uint32_t i = 0; i < points.size(); ++i) {
    if (points.z[i] < 0) system.pull_vertex(i, {0, 0, -points.z[i]}, 3);
  }
}

/// A vertex that is inside the other leg goes half of the way out, and meets that leg's coming the other way.
void keep_legs_apart(const Mesh& mesh, const Points& normals, double crotch_height, float reach,
                     DisplacementSystem& system, const Backend& backend) {
  const std::vector<uint8_t> sides = part_of_each_vertex(mesh);
  std::array<std::vector<uint32_t>, 2> inner;
  std::array<std::vector<Vec3f>, 2> places;
  for (uint32_t i = 0; i < sides.size(); ++i) {
    if ((sides[i] == 0 ? -1.0F : 1.0F) * normals.x[i] < 0.5F || mesh.points.z[i] > crotch_height - 20 ||
        sides[i] > 1)
      continue;
    inner[sides[i]].push_back(i);
    places[sides[i]].push_back(mesh.points[i]);
  }
  for (size_t side = 0; side < 2 && !inner[1 - side].empty(); ++side) {
    const HostBuffer<Neighbour> nearest =
        PointSearch(backend, points_from(places[1 - side])).nearest(points_from(places[side]), reach);
    for (size_t i = 0; i < nearest.size(); ++i) {
      if (nearest[i].index == Neighbour::none) continue;
      const uint32_t other = inner[1 - side][nearest[i].index];
      const float depth = dot(mesh.points[other] - places[side][i], normals[other]);
      if (depth > 0) system.pull_vertex(inner[side][i], normals[other] * (depth / 2), 10);
    }
  }
}

/// One level of subdivision. Gates are in millimetres.
void fit_level(Mesh& mesh, const Cloud& cloud, std::vector<FitStep> steps, bool reaches_out,
               const FitOptions& options, const Backend& backend) {
  // A noisy scan must be averaged over more of its points.
  const auto stiffer = static_cast<float>(std::max(1.0, std::pow(cloud.noise, 1.5)));
  for (FitStep& step : steps)
    step.stiffness = {step.stiffness.stretch * stiffer, step.stiffness.bend * stiffer};
  SurfaceFit fit(mesh, cloud, options.landmarks, steps[0].stiffness.bend > 0, backend);
  fit.run(steps, reaches_out, [&](const Points& normals, DisplacementSystem& system) {
    if (options.is_on_floor) keep_over_floor(mesh.points, system);
    if (options.crotch_height)
      keep_legs_apart(mesh, normals, *options.crotch_height, 10 + fit.edge_length(), system, backend);
  });
}

}  // namespace

Mesh fit_as_published(Mesh mesh, const Cloud& cloud, const FitOptions& options, const Backend& backend) {
  const auto refine = [&](const Mesh& coarse) { return subdivide_triangles(coarse, options.scheme); };
  return fit_by_paper(std::move(mesh), cloud, options.landmarks, refine, backend);
}

Mesh fit_robustly(Mesh mesh, const Cloud& cloud, const FitOptions& options, const Backend& backend) {
  constexpr size_t fine_triangles = 40'000;
  fit_level(mesh, cloud.thinned(8000), {{{8, 4}, 30}, {{3, 2}, 22}, {{1.2F, 1}, 15}, {{0.5F, 0.5F}, 10}},
            true, options, backend);
  while (4 * mesh.triangle_count() < fine_triangles) {
    mesh = subdivide_triangles(mesh, options.scheme);
    fit_level(mesh, cloud.thinned(25'000), {{{0.6F, 1}, 12}, {{0.3F, 1}, 7}}, false, options, backend);
  }
  if (mesh.triangle_count() < fine_triangles) mesh = subdivide_triangles(mesh, options.scheme);

  // What is left is small, so stretching alone holds it, at a third of the cost. A stiffer mesh smooths off
  // the bumps that a tape rides over, and reads short; a softer one follows the noise, and reads long.
  fit_level(mesh, cloud, {{{0.15F, 0}, 6}}, false, options, backend);
  return mesh;
}

}  // namespace kigata::limbs
