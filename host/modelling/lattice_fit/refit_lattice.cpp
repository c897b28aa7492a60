// Iterated closest points: each round matches the two surfaces anew, reweights the matches, and takes one
// damped Gauss-Newton step. The step knows nothing of folds, so it is cut back wherever it would turn a face
// over.
#include "host/modelling/lattice_fit/refit_lattice.h"

#include "host/modelling/lattice/anchors.h"
#include "host/modelling/lattice_fit/fit_step.h"

namespace kigata {
namespace {

/// Reweights by distance, so that least squares acts like least absolute values on the small distances, which
/// lowers their mean, and presses harder on the few that are large.
void reweight(std::vector<FitConstraint>& constraints) {
  double sum = 0;
  double weights = 0;
  for (const FitConstraint& constraint : constraints) {
    sum += constraint.weight * std::abs(constraint.distance);
    weights += constraint.weight;
  }
  if (!(sum > 0)) return;
  const auto mean_distance = static_cast<float>(sum / weights);
  for (FitConstraint& constraint : constraints) {
    const float size = std::abs(constraint.distance) / mean_distance;
    constraint.weight *= 1 / (0.5F + size) + 0.15F + 0.05F * std::min(size, 20.0F);
  }
}

/// For each corner, the area vector of the triangle of its anchor and the two beside it.
std::vector<Vec3d> corner_areas(const Cage& cage, const CageTopology& topology) {
  const std::vector<Vec3d> anchors = anchor_points(cage, topology);
  std::vector<Vec3d> areas(cage.corners.size());
  for (uint32_t corner = 0; corner < areas.size(); ++corner) {
    areas[corner] = area_vector<double>({anchors[topology.from(corner)], anchors[topology.to(corner)],
                                         anchors[topology.from(topology.previous(corner))]});
  }
  return areas;
}

/// Applies `moves`, but shortens and at last drops those of any face with a corner that would shrink away or
/// turn over. `at_first` holds the corners' areas before the fit.
void move_without_folding(Cage& cage, const CageTopology& topology, std::vector<Vec3d> moves,
                          const std::vector<Vec3d>& at_first) {
  const std::vector<Vec3d> start = cage.points;
  const std::vector<Vec3d> before = corner_areas(cage, topology);
  for (const double share : {0.5, 0.3, 0.0, 0.0}) {
    for (size_t i = 0; i < start.size(); ++i) cage.points[i] = start[i] + moves[i];
    const std::vector<Vec3d> after = corner_areas(cage, topology);
    std::vector<bool> is_held(start.size());
    for (uint32_t corner = 0; corner < after.size(); ++corner) {
      const Vec3d first = at_first[corner];
      if (dot(after[corner], first) >= std::min(0.1 * dot(first, first), dot(before[corner], first)))
        continue;
      for (const uint32_t vertex : cage.face(topology.face(corner))) is_held[vertex] = true;
    }
    if (std::ranges::count(is_held, true) == 0) return;
    for (size_t i = 0; i < moves.size(); ++i) moves[i] = moves[i] * (is_held[i] ? share : 1);
  }
}

}  // namespace

void refit_lattice(Lattice& lattice, const FitTarget& target, int rounds, const Feedback& feedback) {
  const CageTopology topology(lattice.cage);
  const std::vector<Vec3d> at_first = corner_areas(lattice.cage, topology);
  lattice.cage.tilts.resize(lattice.cage.points.size());
  for (int round = 0; round < rounds; ++round) {
    feedback.progress("Fitting the lattice", static_cast<double>(round) / rounds);
    std::vector<FitConstraint> constraints = target.constraints(lattice, topology, round);
    reweight(constraints);
    const double damping = round + 1 == rounds ? 0.05 : 0.01;
    std::vector<Vec3d> moves;
    for (size_t i = 0; const VertexChange& change : fit_step(lattice.cage, topology, constraints, damping)) {
      const bool is_sound = is_finite(change.move) && is_finite(change.tilt);
      moves.push_back(is_sound ? change.move : Vec3d{});
      Vec3d& tilt = lattice.cage.tilts[i++];
      tilt += is_sound ? change.tilt : Vec3d{};
      tilt = tilt / std::max(1.0, length(tilt) / 0.7);
    }
    move_without_folding(lattice.cage, topology, std::move(moves), at_first);
  }
}

}  // namespace kigata
