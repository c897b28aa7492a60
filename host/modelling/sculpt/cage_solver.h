#pragma once

#include <memory>

#include "host/geometry/subdivision/catmull_clark.h"

namespace kigata {

/// A cage's topology with one more level, whose vertices sample the surface.
struct SampledCage {
  explicit SampledCage(const Cage& cage)
      : vertices(cage.points.size()),
        finer(refine(cage, CageTopology(cage))),
        topology(finer.cage),
        limit(limit_stencils(topology)) {}

  /// The limits of the finer level's vertices.
  std::vector<Vec3d> samples(std::span<const Vec3d> points) const {
    return apply_stencils(limit, apply_stencils(finer.stencils, points));
  }

  size_t vertices;
  Refinement finer;       ///< Its points are those of the cage that it was made from.
  CageTopology topology;  ///< Of `finer`.
  SparseMatrix limit;
};

/// Finds the cage that best puts each sample's level-1 vertex, or its limit, where it is wanted. The normal
/// equations are factorised once.
class CageSolver {
 public:
  /// For each sample, how much its level-1 vertex and its limit count.
  CageSolver(const SampledCage& cage, std::span<const double> level_one, std::span<const double> limit);
  CageSolver(const CageSolver&) = delete;
  CageSolver& operator=(const CageSolver&) = delete;
  ~CageSolver();

  /// One coordinate of the cage, from that of each sample.
  std::vector<double> solve(std::span<const double> wanted) const;

  /// How the cage gives way to a force on it.
  std::vector<double> yield_to(std::span<const double> force) const;

 private:
  struct Matrices;

  std::unique_ptr<Matrices> matrices_;
};

}  // namespace kigata
