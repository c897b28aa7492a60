// Quadrics measure distance at the vertices, so large triangles sag between them. This measures it all over:
// point-to-plane least squares, reweighted towards the mean distance, and solved a vertex at a time.
//
// Weighting each sample by the inverse of its distance turns the sum of squares into the sum of distances
// (iteratively reweighted least squares). The counts and limits in this file were chosen by trial.
#include "host/methods/simplify/refit.h"

#include <algorithm>
#include <vector>

#include "host/geometry/mesh/half_edges.h"
#include "host/geometry/mesh/sampling.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/triangle_index.h"
#include "host/methods/simplify/quadric.h"
#include "kernels/core/parallel.h"

namespace kigata {

namespace {

/// A triangle's share of the normal equations, for moves of its corners along its normal.
struct TriangleFit {
  Vec3f normal{};
  std::array<Vec3f, 3> stiffness{};
  Vec3f right_side{};
};

class Refitter {
 public:
  Refitter(Mesh& mesh, const Mesh& original, size_t samples)
      : mesh_(mesh),
        edges_(half_edges(mesh)),
        unfitted_(mesh.points.clone()),
        samples_(sample_surface(original, samples)),
        normals_(samples),
        matches_(samples) {
    parallel_for(samples,
                 [&](size_t i) { normals_[i] = area_vector(original.triangle(samples_.triangles[i])); });
  }

  /// Matches each sample with its nearest triangle.
  void match() {
    const std::unique_ptr<TriangleIndex> index = index_triangles(mesh_);
    parallel_for_heavy(matches_.size(), [&](size_t i) {
      matches_[i] = index->nearest(samples_.points[i], INFINITY).value_or(NearestPoint{});
    });
    mean_distance_ = parallel_reduce(matches_.size(), 0.0, [&](size_t i) { return matches_[i].distance; }) /
                     static_cast<double>(matches_.size());
  }

  void improve() {
    const std::vector<TriangleFit> fits = fit_triangles();
    constexpr int gauss_seidel_sweeps = 2;
    const Points start = mesh_.points.clone();
    for (int sweep = 0; sweep < gauss_seidel_sweeps; ++sweep) {
      for (uint32_t vertex = 0; vertex < start.size(); ++vertex) move_vertex(vertex, fits, start);
    }
  }

 private:
  /// A sample that has slid off its triangle passes to the next.
  void follow(size_t sample) {
    uint32_t& triangle = matches_[sample].triangle;
    const Vec3f point = samples_.points[sample];
    const Vec3f barycentric = shares_of_corners(point, mesh_.triangle(triangle));
    const uint32_t twin = edges_.twins[3 * triangle + (barycentric.x < 0 ? 1 : (barycentric.y < 0 ? 2 : 0))];
    if (largest(-barycentric) <= 0 || !HalfEdges::is_edge(twin)) return;
    const auto distance = [&](uint32_t to) {
      return length(nearest_on_triangle(point, mesh_.triangle(to)) - point);
    };
    if (distance(twin / 3) < distance(triangle)) triangle = twin / 3;
  }

  std::vector<TriangleFit> fit_triangles() {
    parallel_for(matches_.size(), [&](size_t i) { follow(i); });
    std::vector<TriangleFit> fits(mesh_.triangle_count());
    for (size_t i = 0; i < fits.size(); ++i) fits[i].normal = normalized(area_vector(mesh_.triangle(i)));
    const auto soft = static_cast<float>(mean_distance_);
    for (size_t i = 0; i < matches_.size(); ++i) {
      TriangleFit& fit = fits[matches_[i].triangle];
      if (!(soft > 0) || dot(fit.normal, normals_[i]) <= 0) continue;  // The wall's far side.
      const Triangle<float> triangle = mesh_.triangle(matches_[i].triangle);
      Vec3f barycentric = max(shares_of_corners(samples_.points[i], triangle), Vec3f{});
      barycentric = barycentric / (barycentric.x + barycentric.y + barycentric.z);
      const float height = dot(samples_.points[i] - triangle[0], fit.normal);
      const Vec3f weighted = barycentric * (soft / (std::abs(height) + soft));
      for (int corner = 0; corner < 3; ++corner)
        fit.stiffness[static_cast<size_t>(corner)] += weighted * barycentric[corner];
      fit.right_side += weighted * height;
    }
    return fits;
  }

  void move_vertex(uint32_t vertex, const std::vector<TriangleFit>& fits, const Points& start) {
    constexpr float damping = 0.005F;
    constexpr float prior = 0.1F;  // In samples. It holds a vertex that has few.
    Quadric error{{prior, prior, prior}};
    for (const uint32_t corner : edges_.vertex_corners[vertex]) {
      if (!HalfEdges::is_edge(edges_.twins[corner])) return;
      const TriangleFit& fit = fits[corner / 3];
      const auto own = static_cast<int>(corner % 3);
      float right_side = fit.right_side[own];
      for (const uint32_t other : {next_corner(corner), previous_corner(corner)}) {
        right_side -= fit.stiffness[other % 3][own] *
                      dot(fit.normal, mesh_.points[mesh_.corners[other]] - start[mesh_.corners[other]]);
      }
      error = error + Quadric::plane(fit.normal, fit.stiffness[corner % 3][own]);
      error.b -= fit.normal * right_side;
    }
    const Vec3f moved = start[vertex] - error.inverse(damping) * error.b;
    // A triangle may turn by about 45 degrees, and by less once it has shrunk below this share of its area.
    constexpr float least_cosine = 0.7F;
    constexpr float least_area_share = 0.3F;
    const auto stays_upright = [&](uint32_t corner) {
      const uint32_t next = mesh_.corners[next_corner(corner)];
      const uint32_t previous = mesh_.corners[previous_corner(corner)];
      const Vec3f before = area_vector<float>({unfitted_[vertex], unfitted_[next], unfitted_[previous]});
      const Vec3f after = area_vector<float>({moved, mesh_.points[next], mesh_.points[previous]});

      return dot(before, after) >
             least_cosine * length(before) * std::max(length(after), least_area_share * length(before));
    };
    if (std::ranges::all_of(edges_.vertex_corners[vertex], stays_upright)) mesh_.points.set(vertex, moved);
  }

  Mesh& mesh_;

  HalfEdges edges_;
  Points unfitted_;
  SurfaceSamples samples_;
  std::vector<Vec3f> normals_;  ///< The original's normal at each sample, not of unit length.
  std::vector<NearestPoint> matches_;
  double mean_distance_ = 0;  ///< Before any move. It softens the weights of near samples.
};

}  // namespace

void refit(Mesh& mesh, const Mesh& original, size_t samples) {
  constexpr int reweightings = 4;
  Refitter refitter(mesh, original, samples);
  refitter.match();
  for (int round = 0; round < reweightings; ++round) refitter.improve();
}

}  // namespace kigata
