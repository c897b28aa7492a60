// Recovers a Catmull-Clark cage from points of its surface, by least squares.
//
// A cage's "samples" are the vertices of its first subdivision. Each has a position at that level, and a
// limit position on the surface.
#pragma once

#include <memory>

#include "host/geometry/subdivision/catmull_clark.h"

namespace kigata {

/// The stencils from a cage's vertices to its samples. They depend only on its faces and creases, so they
/// serve however its points move.
struct SampledCage {
  explicit SampledCage(const Cage& cage)
      : vertices(cage.points.size()),
        finer(refine(cage, CageTopology(cage))),
        topology(finer.cage),
        limit(limit_stencils(topology)) {}

  /// The samples' limit positions when the cage's vertices are at `points`.
  std::vector<Vec3d> samples(std::span<const Vec3d> points) const {
    return apply_stencils(limit, apply_stencils(finer.stencils, points));
  }

  size_t vertices;        ///< How many the cage has.
  Refinement finer;       ///< The first subdivision, with the points that the cage had at construction.
  CageTopology topology;  ///< Of `finer`.
  SparseMatrix limit;     ///< From the vertices of `finer` to their limit positions.
};

/// Finds the cage that best puts each sample where it is wanted. The normal equations are factorised once,
/// and the methods may then be called from several threads.
class CageSolver {
 public:
  /// Takes two weights for each sample: that of its level-1 position, and that of its limit position. `limit`
  /// may be empty. Throws std::runtime_error if the equations cannot be factorised.
  CageSolver(const SampledCage& cage, std::span<const double> level_one, std::span<const double> limit);
  CageSolver(const CageSolver&) = delete;
  CageSolver& operator=(const CageSolver&) = delete;
  ~CageSolver();

  /// One coordinate of each of the cage's vertices, from that coordinate of each sample. It is linear, so it
  /// also turns the samples' moves into the cage's.
  std::vector<double> solve(std::span<const double> wanted) const;

  /// The inverse of the normal matrix times `force`, which has a value for each of the cage's vertices: how
  /// they give way to that force.
  std::vector<double> displacement_under(std::span<const double> force) const;

 private:
  struct Matrices;

  std::unique_ptr<Matrices> matrices_;
};

}  // namespace kigata
