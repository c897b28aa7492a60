#include "host/subdivision/stencils.h"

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

}  // namespace kigata
