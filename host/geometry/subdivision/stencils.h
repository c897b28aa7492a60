// Stencils: a fixed topology compiled once into rows of weights, which are then applied to any positions.
#pragma once

#include <span>
#include <vector>

#include "kernels/solve/sparse_matrix.h"

namespace kigata {

/// Collects a sparse matrix a row at a time.
class RowBuilder {
 public:
  /// Adds a weight to the current row. Weights for the same column add up, at the cost of a search through
  /// the row.
  void add(uint32_t column, float weight);
  void end_row();
  /// Returns the rows so far. The last must have been ended.
  SparseMatrix finish() const;

 private:
  std::vector<std::pair<uint32_t, float>> entries_;
  std::vector<uint32_t> offsets_{0};
};

/// Each new point is its row's weighted sum of the old.
Points apply_stencils(const SparseMatrix& stencils, const Points& points);

/// The same in double. Every row must have an entry, and sum to 1 (a point) or 0 (a tangent). It sums offsets
/// from the row's first point, so the weights' rounding does not grow with the distance from the origin.
std::vector<Vec3d> apply_stencils(const SparseMatrix& stencils, std::span<const Vec3d> points);

/// Multiplies by the transpose: returns the weights on the `columns` old points that give the same as
/// `weights` on the new ones.
std::vector<double> weights_before(const SparseMatrix& stencils, std::span<const double> weights,
                                   size_t columns);

}  // namespace kigata
