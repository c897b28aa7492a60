// The distribution of a volume's values, and the questions that choosing a threshold asks of it.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "host/geometry/primitives/box.h"

namespace kigata {

/// How many voxels have one value.
struct ValueCount {
  double value = 0;
  double voxels = 0;
};

/// Counts by distinct value. Nothing is binned, so it serves any scale of values alike.
class Histogram {
 public:
  Histogram() = default;

  /// `counts` rise by value, and none is zero.
  explicit Histogram(std::vector<ValueCount> counts);

  std::span<const ValueCount> counts() const { return counts_; }
  double voxels() const { return cumulative_.back(); }

  /// The voxels whose value is in `range`.
  double voxels_in(Interval range) const;

  /// The part of the distribution that lies in `range`.
  Histogram within(Interval range) const;

  /// The same voxels, with those beyond `range` moved to its ends.
  Histogram clamped(Interval range) const;

  // These need at least one voxel.

  /// The least value that `share` of the voxels, from 0 to 1, do not exceed.
  double quantile(double share) const;

  /// The narrowest range that holds `share` of the voxels: the highest peak, and how sharp it is.
  Interval densest_range(double share) const;

  /// The threshold that leaves the least variance within the two classes, halfway between the values on
  /// either side of it; or the only value there is. Otsu, "A Threshold Selection Method from Gray-Level
  /// Histograms", 1979.
  double otsu_threshold() const;

 private:
  /// The first count in `range`, and the one after the last.
  std::pair<size_t, size_t> span_of(Interval range) const;

  std::vector<ValueCount> counts_;
  std::vector<double> cumulative_{0};  ///< Element i is the voxels of all counts before count i.
};

}  // namespace kigata
