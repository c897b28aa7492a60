// Iterative closest points, from coarse to fine. Each step matches the scan's points to the mesh afresh,
// weights them by Tukey's function within a gate that narrows from step to step, and solves for the smoothest
// displacement that meets them. The mesh is subdivided between rounds, and each round is less stiff than the
// last.
#include <algorithm>
#include <cmath>

#include "host/geometry/mesh/point_search.h"
#include "host/limbs/fit/displacement_system.h"
#include "host/limbs/fit/fit.h"
#include "host/limbs/fit/limb_template.h"
#include "host/limbs/fit/matches.h"
#include "host/limbs/scan/blend.h"

namespace kigata::limbs {

namespace {

/// A gate is at least this many standard deviations of the noise, where Tukey's weights are 95% efficient.
constexpr double noise_gate = 4.685;

struct FitStep {
  Stiffness stiffness;
  float gate;  ///< Matches count less with their distance, and nothing from here on.
};

/// One level of subdivision, and the points that it is fitted to.
class LevelFit {
 public:
  LevelFit(Mesh& mesh, Cloud cloud, const FitOptions& options, const Backend& backend, bool can_bend = true)
      : mesh_(mesh),
        cloud_(std::move(cloud)),
        options_(options),
        backend_(backend),
        edges_(half_edges(mesh)),
        sides_(part_of_each_vertex(mesh)),
        system_(mesh, edges_, can_bend),
        edge_length_(static_cast<float>(
            std::sqrt(2.3 * measure(mesh).area / static_cast<double>(mesh.triangle_count())))) {}

  /// With `reaches_out`, vertices also seek points. That finds a surface sooner, but is biased where it
  /// curves.
  void run(std::initializer_list<FitStep> steps, bool reaches_out) {
    const std::optional<PointSearch> scan =
        reaches_out ? std::optional<PointSearch>(std::in_place, backend_, cloud_.positions()) : std::nullopt;
    for (const FitStep& step : steps) {
      normals_ = vertex_normals(mesh_, edges_.vertex_corners);
      // A noisy scan must be averaged over more of its points.
      const auto stiffer = static_cast<float>(std::max(1.0, std::pow(cloud_.noise, 1.5)));
      system_.start({step.stiffness.stretch * stiffer, step.stiffness.bend * stiffer});
      pull_by_points(step.gate);
      if (scan) pull_by_vertices(*scan, step.gate);
      if (options_.is_on_floor) keep_over_floor();
      if (options_.crotch_height) keep_legs_apart(*options_.crotch_height);
      for (const auto& [vertex, place] : options_.landmarks)
        system_.pull_vertex(vertex, place - mesh_.points[vertex], landmark_weight);
      // A rough solution will do, because the next step matches afresh.
      mesh_.points = system_.moved(mesh_.points, {.tolerance = 0.02, .iterations = 30}, backend_);
    }
  }

 private:
  double gate_for(const ScanPoint& point, float gate) const {
    return std::max<double>(std::min(gate, point.tolerance), noise_gate * cloud_.noise);
  }

  void pull_by_points(float gate) {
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

  void pull_by_vertices(const PointSearch& scan, float gate) {
    const HostBuffer<Neighbour> nearest = scan.nearest(mesh_.points, gate);
    for (uint32_t i = 0; i < nearest.size(); ++i) {
      if (nearest[i].index == Neighbour::none) continue;
      const ScanPoint& point = cloud_.points[nearest[i].index];
      const float height = dot(point.position - mesh_.points[i], point.normal);
      // A point far to the side is on the rim of a hole.
      const bool is_opposite =
          nearest[i].distance * nearest[i].distance - height * height < edge_length_ * edge_length_ / 4;
      if (is_opposite && normals_agree(normals_[i], point, cloud_.has_signed_normals)) {
        system_.pull_vertex(i, point.normal * height,
                            static_cast<float>(robust_weight(height, gate_for(point, gate))));
      }
    }
  }

  void keep_over_floor() {
    for (uint32_t i = 0; i < sides_.size(); ++i) {
      if (mesh_.points.z[i] < 0) system_.pull_vertex(i, {0, 0, -mesh_.points.z[i]}, 3);
    }
  }

  /// A vertex that is inside the other leg goes half of the way out, and meets that leg's coming the other
  /// way.
  void keep_legs_apart(double crotch_height) {
    std::array<std::vector<uint32_t>, 2> inner;
    std::array<std::vector<Vec3f>, 2> places;
    for (uint32_t i = 0; i < sides_.size(); ++i) {
      if ((sides_[i] == 0 ? -1.0F : 1.0F) * normals_.x[i] < 0.5F || mesh_.points.z[i] > crotch_height - 20 ||
          sides_[i] > 1)
        continue;
      inner[sides_[i]].push_back(i);
      places[sides_[i]].push_back(mesh_.points[i]);
    }
    for (size_t side = 0; side < 2 && !inner[1 - side].empty(); ++side) {
      const HostBuffer<Neighbour> nearest = PointSearch(backend_, points_from(places[1 - side]))
                                                .nearest(points_from(places[side]), 10 + edge_length_);
      for (size_t i = 0; i < nearest.size(); ++i) {
        if (nearest[i].index == Neighbour::none) continue;
        const uint32_t other = inner[1 - side][nearest[i].index];
        const float depth = dot(mesh_.points[other] - places[side][i], normals_[other]);
        if (depth > 0) system_.pull_vertex(inner[side][i], normals_[other] * (depth / 2), 10);
      }
    }
  }

  Mesh& mesh_;
  Cloud cloud_;
  const FitOptions& options_;
  const Backend& backend_;
  HalfEdges edges_;
  std::vector<uint8_t> sides_;
  DisplacementSystem system_;
  float edge_length_;
  Points normals_;
};

}  // namespace

Mesh fit_robustly(Mesh mesh, const Cloud& cloud, const FitOptions& options, const Backend& backend) {
  constexpr size_t fine_triangles = 40'000;
  LevelFit(mesh, cloud.thinned(8000), options, backend)
      .run({{{8, 4}, 30}, {{3, 2}, 22}, {{1.2F, 1}, 15}, {{0.5F, 0.5F}, 10}}, true);
  while (4 * mesh.triangle_count() < fine_triangles) {
    mesh = subdivide_triangles(mesh, options.scheme);

    LevelFit(mesh, cloud.thinned(25'000), options, backend).run({{{0.6F, 1}, 12}, {{0.3F, 1}, 7}}, false);
  }
  if (mesh.triangle_count() < fine_triangles) mesh = subdivide_triangles(mesh, options.scheme);

  // What is left is small, so stretching alone holds it, at a third of the cost. A stiffer mesh smooths off
  // the bumps that a tape rides over, and reads short; a softer one follows the noise, and reads long.
  LevelFit(mesh, cloud, options, backend, false).run({{{0.15F, 0}, 6}}, false);
  return mesh;
}

}  // namespace kigata::limbs
