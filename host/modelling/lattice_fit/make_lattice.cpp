// The thesis collapses edges by the error of the rounded surface, and then pairs triangles into quads
// (Takebe, sections 2.2 and 3.3). It loses accuracy because no vertex is refitted afterwards.
//
// The default method therefore ends with a least-squares fit of the true surface, and runs twice: a quick
// trial shows where a lattice of this size misses the mesh, and those places weigh more in the second run.
// The error that is reported is measured on the lattice as its file will hold it.
#include "host/modelling/lattice_fit/make_lattice.h"

#include <fmt/format.h>

#include "host/modelling/lattice/anchors.h"
#include "host/modelling/lattice/lattice_file.h"
#include "host/modelling/lattice_fit/coarsen.h"
#include "host/modelling/lattice_fit/pair_triangles.h"
#include "host/modelling/lattice_fit/refit_lattice.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The lattice whose cage is this mesh, with sharp lines as creases. Its points are relative to the mesh's
/// origin.
Lattice lattice_on(const MarkedMesh& marked) {
  Lattice lattice{{.space = marked.mesh.space}, {marked.lines.begin(), marked.lines.end()}};
  for (size_t i = 0; i < marked.mesh.points.size(); ++i)
    lattice.cage.points.push_back(marked.mesh.points[i].as<double>());
  for (size_t i = 0; i < marked.mesh.corners.size(); i += 3)
    lattice.cage.add_face({&marked.mesh.corners[i], 3});
  for (const MarkedLine& line : marked.lines) {
    for (size_t i = 0; line.is_sharp && i < line.edges.size(); ++i)
      lattice.cage.creases.push_back({line.edges[i][0], line.edges[i][1]});
  }
  return lattice;
}

Lattice as_in_thesis(const MarkedMesh& marked, const LatticeGoal& goal, const Feedback& feedback) {
  const MarkedMesh coarse = coarsen(marked, goal.vertices, CollapseError::rounded, feedback);
  Lattice lattice = lattice_on(coarse);
  if (goal.wants_quads) lattice.cage = pair_triangles(lattice.cage, line_edges(coarse), Pairing::rectangles);
  return lattice;
}

Lattice fitted(const MarkedMesh& fine, const FitTarget& target, const LatticeGoal& goal, int rounds,
               const Feedback& feedback) {
  MarkedMesh coarse = coarsen(fine, goal.vertices, CollapseError::rounded_and_even, feedback);
  if (goal.wants_quads) flip_to_even_angles(coarse);
  Lattice lattice = lattice_on(coarse);
  if (goal.wants_quads) lattice.cage = pair_triangles(lattice.cage, line_edges(coarse), Pairing::most);
  refit_lattice(lattice, target, rounds, feedback);
  return lattice;
}

/// Quadrics see curvature, which patches follow at no cost, and not the detail that they miss. So each vertex
/// is weighted by the error that a trial lattice has round it, and more if its own is outstanding.
void weight_by_error(MarkedMesh& fine, const Lattice& trial, const FitTarget& target) {
  const std::vector<float> relative_errors = target.relative_errors(trial);
  const Mesh anchors = [&] {
    Cage cage = trial.cage;
    cage.points = anchor_points(cage, CageTopology(cage));
    return with_origin(mesh_from(cage), {});
  }();
  const std::unique_ptr<TriangleIndex> index = index_triangles(anchors);
  const std::unique_ptr<TriangleIndex> surface = index_triangles(with_origin(tessellate(trial, 2), {}));
  std::vector<float> misses(fine.weights.size());
  parallel_for_heavy(misses.size(), [&](size_t i) {
    misses[i] = surface->nearest(fine.mesh.points[i], INFINITY).value_or(NearestPoint{}).distance;
  });
  const auto mean_miss =
      static_cast<float>(parallel_reduce(misses.size(), 1e-30, [&](size_t i) { return misses[i]; }) /
                         static_cast<double>(misses.size()));
  parallel_for_heavy(fine.weights.size(), [&](size_t i) {
    const uint32_t triangle = index->nearest(fine.mesh.points[i], INFINITY).value_or(NearestPoint{}).triangle;
    float relative_error = 0;
    for (size_t corner = 0; corner < 3; ++corner)
      relative_error += relative_errors[anchors.corners[size_t{3} * triangle + corner]] / 3;
    fine.weights[i] *= std::clamp(relative_error, 0.1F, 10.0F) *
                       std::clamp(std::pow(misses[i] / (3 * mean_miss), 3.0F), 1.0F, 50.0F);
  });
}

Lattice refitted(const MarkedMesh& marked, const LatticeGoal& goal, Feedback& feedback) {
  // While triangles are small, rounding changes little, and flat quadrics are several times cheaper.
  MarkedMesh fine = coarsen(marked, 6 * goal.vertices, CollapseError::flat, feedback);
  const Feedback::Timer timer(feedback, "refit");
  const size_t vertices = std::min(goal.vertices, fine.weights.size());
  const size_t samples = std::max(std::clamp<size_t>(30 * vertices, 20'000, 60'000), 12 * vertices);
  const FitTarget target(marked, samples, fine.mesh.points);
  weight_by_error(fine, fitted(fine, target, goal, 1, feedback), target);
  return fitted(fine, target, goal, 6, feedback);
}

struct Trial {
  Lattice lattice;
  SurfaceDistance distance;
};

Trial try_lattice(const MarkedMesh& marked, const LatticeGoal& goal, Feedback& feedback) {
  Lattice lattice =
      goal.follows_thesis ? as_in_thesis(marked, goal, feedback) : refitted(marked, goal, feedback);
  for (Vec3d& point : lattice.cage.points) point += marked.mesh.origin;
  lattice = decode_lattice(encode_lattice(lattice));
  const Feedback::Timer timer(feedback, "measure");
  // The first vertices of a tessellation are the corners of its patches.
  SurfaceDistance distance =
      surface_distance(marked.mesh, with_origin(tessellate(lattice), marked.mesh.origin), 20'000,
                       8 * lattice.cage.points.size());
  return {std::move(lattice), std::move(distance)};
}

/// Tries larger lattices until the greatest error is within the tolerance, or every vertex is used. That
/// error is in a few places, so once the RMS error is low enough, those places get more weight too.
Trial within_tolerance(const MarkedMesh& given, LatticeGoal goal, Feedback& feedback) {
  const double tolerance = *goal.tolerance;
  const size_t most = given.mesh.points.size();
  MarkedMesh marked{share(given.mesh), given.weights, given.locks, given.lines};
  goal.vertices = std::min<size_t>(most, 200);
  for (;;) {
    Trial trial = try_lattice(marked, goal, feedback);
    const Distances error = trial.distance.both;
    if (error.max <= tolerance || goal.vertices == most) return trial;
    const double shortfall = 6 * error.rms / tolerance;
    for (size_t i = 0; shortfall < 1.5 && i < most; ++i) {
      const double excess = trial.distance.at_vertices[i] / tolerance;
      if (excess > 0.6) marked.weights[i] *= static_cast<float>(std::min(20 * excess * excess, 100.0));
    }
    const double growth = std::clamp(shortfall, 1.25, 8.0);
    goal.vertices =
        std::min(most, static_cast<size_t>(growth * static_cast<double>(trial.lattice.cage.points.size())));
  }
}

}  // namespace

MadeLattice make_lattice(const MarkedMesh& marked, const LatticeGoal& goal, Feedback& feedback) {
  Trial trial =
      goal.tolerance ? within_tolerance(marked, goal, feedback) : try_lattice(marked, goal, feedback);
  const size_t vertices = trial.lattice.cage.points.size();
  if (goal.tolerance && trial.distance.both.max > *goal.tolerance) {
    feedback.warn(
        fmt::format("Even with all {} vertices the surface is up to {:.3g} mm away. Give a larger "
                    "--tolerance, or mark the "
                    "model's sharp edges with --features.",
                    vertices, trial.distance.both.max));
  } else if (!goal.tolerance && vertices > goal.vertices) {
    feedback.warn(
        fmt::format("The lattice has {} vertices, not {}, to keep its shells, holes, lines and locks. To go "
                    "further, lock less, "
                    "or first run 'kigata clean --keep-largest --fill-cavities' and 'kigata close'.",
                    vertices, goal.vertices));
  }
  return {std::move(trial.lattice), trial.distance.both};
}

}  // namespace kigata
