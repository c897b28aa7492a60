#include "host/methods/fit/surface_fit.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/base/values/blend.h"
#include "host/methods/fit/matches.h"

namespace kigata {
namespace {

/// A gate is at least this many standard deviations of the noise, where Tukey's weights are 95% efficient.
constexpr double noise_gate = 4.685;

void pull_by_pins(std::span<const Pin> pins, const Points& points, DisplacementSystem& system) {
  constexpr float scan_points_per_pin = 30;
  for (const auto& [point, place] : pins) {
    for (int k = 0; k < 3; ++k) {
      system.pull_vertex(point.vertices[static_cast<size_t>(k)], place - point.among(points),
                         scan_points_per_pin * point.shares[k]);
    }
  }
}

}  // namespace

SurfaceFit::SurfaceFit(Mesh& mesh, const Cloud& cloud, std::span<const Pin> pins, bool can_bend,
                       const Backend& backend)
    : mesh_(mesh),
      cloud_(cloud),
      pins_(pins),
      backend_(backend),
      edges_(half_edges(mesh)),
      system_(mesh, edges_, can_bend),
      edge_length_(static_cast<float>(
          std::sqrt(2.3 * measure(mesh).area / static_cast<double>(mesh.triangle_count())))) {}

void SurfaceFit::run(std::span<const FitStep> steps, bool reaches_out, const Constraints& constraints) {
  const std::optional<PointSearch> scan =
      reaches_out ? std::optional<PointSearch>(std::in_place, backend_, cloud_.positions()) : std::nullopt;
  for (const FitStep& step : steps) {
    normals_ = vertex_normals(mesh_, edges_.vertex_corners);
    system_.start(step.stiffness);
    pull_by_points(step.gate);
    if (scan) pull_by_vertices(*scan, step.gate);
    if (constraints) constraints(normals_, system_);
    pull_by_pins(pins_, mesh_.points, system_);
    // A rough solution will do, because the next step matches afresh.
    mesh_.points = system_.moved(mesh_.points, {.tolerance = 0.02, .iterations = 30}, backend_);
  }
}

double SurfaceFit::gate_for(const ScanPoint& point, float gate) const {
  return std::max<double>(std::min(gate, point.tolerance), noise_gate * cloud_.noise);
}

void SurfaceFit::pull_by_points(float gate) {
  const std::vector<Match> matches = match_points(
      mesh_, edges_, normals_, cloud_,
      std::max(gate, static_cast<float>(noise_gate * cloud_.noise)) + 1.5F * edge_length_, backend_);
  for (size_t i = 0; i < matches.size(); ++i) {
    const Match& match = matches[i];
    if (match.triangle == Match::none) continue;
    const auto weight = static_cast<float>(robust_weight(match.height, gate_for(cloud_.points[i], gate)));
    system_.pull_triangle(match.triangle, match.shares, match.normal * match.height, weight);
  }
}

void SurfaceFit::pull_by_vertices(const PointSearch& scan, float gate) {
  const HostBuffer<Neighbour> nearest = scan.nearest(mesh_.points, gate);
  for (uint32_t i = 0; i < nearest.size(); ++i) {
    if (nearest[i].index == Neighbour::none) continue;
    const ScanPoint& point = cloud_.points[nearest[i].index];
    const float height = dot(point.position - mesh_.points[i], point.normal);
    // A point far to the side is on the rim of a hole.
    const bool is_opposite =
        nearest[i].distance * nearest[i].distance - height * height < edge_length_ * edge_length_ / 4;
    if (is_opposite && cloud_.faces_like(point, normals_[i])) {
      system_.pull_vertex(i, point.normal * height,
                          static_cast<float>(robust_weight(height, gate_for(point, gate))));
    }
  }
}

Mesh fit_by_paper(Mesh mesh, const Cloud& cloud, std::span<const Pin> pins,
                  const std::function<Mesh(Mesh)>& refine, const Backend& backend) {
  const PointSearch scan(backend, cloud.positions());
  const auto run = [&](std::initializer_list<float> betas) {
    DisplacementSystem system(mesh, half_edges(mesh), false);
    for (const float beta : betas) {
      system.start({.stretch = beta});
      const HostBuffer<Neighbour> nearest = scan.nearest(mesh.points);
      for (uint32_t i = 0; i < nearest.size(); ++i)
        system.pull_vertex(i, cloud.points.at(nearest[i].index).position - mesh.points[i], 1);
      pull_by_pins(pins, mesh.points, system);
      mesh.points = system.moved(mesh.points, {}, backend);
    }
  };
  run({8, 4, 2, 1.5F, 1.2F});
  mesh = refine(std::move(mesh));
  run({1, 1, 1, 1});
  return mesh;
}

}  // namespace kigata
