#include "host/geometry/subdivision/stencils.h"

#include <algorithm>

#include "kernels/core/parallel.h"

namespace kigata {

void RowBuilder::add(uint32_t column, float weight) {
  const auto found = std::ranges::find(entries_.begin() + offsets_.back(), entries_.end(), column,
                                       &std::pair<uint32_t, float>::first);
  if (found == entries_.end()) {
    entries_.emplace_back(column, weight);
  } else {
    found->second += weight;
  }
}

void RowBuilder::end_row() { offsets_.push_back(static_cast<uint32_t>(entries_.size())); }

SparseMatrix RowBuilder::finish() const {
  SparseMatrix matrix{{HostBuffer<uint32_t>(std::span(offsets_)), HostBuffer<uint32_t>(entries_.size())},
                      HostBuffer<float>(entries_.size())};
  for (size_t i = 0; i < entries_.size(); ++i) std::tie(matrix.rows.items[i], matrix.values[i]) = entries_[i];
  return matrix;
}

Points apply_stencils(const SparseMatrix& stencils, const Points& points) {
  Points result = Points::with_size(stencils.rows.size());
  parallel_for(result.size(), [&](size_t row) {
    Vec3d sum{};
    for (uint32_t k = stencils.rows.offsets[row]; k < stencils.rows.offsets[row + 1]; ++k)
      sum += points[stencils.rows.items[k]].as<double>() * stencils.values[k];
    result.set(row, sum.as<float>());
  });
  return result;
}

std::vector<Vec3d> apply_stencils(const SparseMatrix& stencils, std::span<const Vec3d> points) {
  std::vector<Vec3d> result(stencils.rows.size());
  parallel_for(result.size(), [&](size_t row) {
    const Vec3d base = points[stencils.rows[row][0]];
    Vec3d sum{};
    float total = 0;
    for (uint32_t k = stencils.rows.offsets[row]; k < stencils.rows.offsets[row + 1]; ++k) {
      sum += (points[stencils.rows.items[k]] - base) * stencils.values[k];
      total += stencils.values[k];
    }
    result[row] = total > 0.5F ? base + sum : sum;
  });
  return result;
}

std::vector<double> weights_before(const SparseMatrix& stencils, std::span<const double> weights,
                                   size_t columns) {
  std::vector<double> before(columns);
  for (size_t row = 0; row < weights.size(); ++row) {
    for (uint32_t k = stencils.rows.offsets[row]; weights[row] != 0 && k < stencils.rows.offsets[row + 1];
         ++k)
      before[stencils.rows.items[k]] += weights[row] * stencils.values[k];
  }
  return before;
}

}  // namespace kigata
