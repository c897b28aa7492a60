#include "host/geometry/volume/histogram.h"

#include <algorithm>

namespace kigata {

Histogram::Histogram(std::vector<ValueCount> counts) : counts_(std::move(counts)) {
  for (const ValueCount& count : counts_) cumulative_.push_back(cumulative_.back() + count.voxels);
}

std::pair<size_t, size_t> Histogram::span_of(Interval range) const {
  const auto first = std::ranges::lower_bound(counts_, range.low, {}, &ValueCount::value);
  const auto end = std::ranges::upper_bound(first, counts_.end(), range.high, {}, &ValueCount::value);
  return {first - counts_.begin(), end - counts_.begin()};
}

double Histogram::voxels_in(Interval range) const {
  const auto [first, end] = span_of(range);
  return cumulative_[end] - cumulative_[first];
}

Histogram Histogram::within(Interval range) const {
  const auto [first, end] = span_of(range);
  const std::span<const ValueCount> part = counts().subspan(first, end - first);
  return Histogram({part.begin(), part.end()});
}

Histogram Histogram::clamped(Interval range) const {
  std::vector<ValueCount> moved;
  for (const auto& [value, voxels] : counts_) {
    const double nearest = std::clamp(value, range.low, range.high);
    if (moved.empty() || moved.back().value != nearest) moved.push_back({nearest, 0});
    moved.back().voxels += voxels;
  }
  return Histogram(std::move(moved));
}

double Histogram::quantile(double share) const {
  const auto first = cumulative_.begin() + 1;
  const auto reached = std::lower_bound(first, cumulative_.end() - 1, share * voxels());
  return counts_[static_cast<size_t>(reached - first)].value;
}

Interval Histogram::densest_range(double share) const {
  Interval best{counts_.front().value, counts_.back().value};
  double most_voxels = 0;
  for (size_t first = 0, last = 0; last < counts_.size(); ++last) {
    const auto voxels_from = [&](size_t count) { return cumulative_[last + 1] - cumulative_[count]; };
    while (first < last && voxels_from(first + 1) >= share * voxels()) ++first;
    if (voxels_from(first) < share * voxels()) continue;
    const double gain = (best.high - best.low) - (counts_[last].value - counts_[first].value);
    if (gain > 0 || (gain == 0 && voxels_from(first) > most_voxels)) {
      best = {counts_[first].value, counts_[last].value};
      most_voxels = voxels_from(first);
    }
  }
  return best;
}

double Histogram::otsu_threshold() const {
  double total_moment = 0;
  for (const ValueCount& count : counts_) total_moment += count.value * count.voxels;
  double threshold = counts_.front().value;
  double best = -1;
  double moment = 0;
  for (size_t above = 1; above < counts_.size(); ++above) {
    moment += counts_[above - 1].value * counts_[above - 1].voxels;
    const double below = cumulative_[above];
    const double separation = total_moment * below - moment * voxels();
    const double variance_between = separation * separation / (below * (voxels() - below));
    if (variance_between > best) {
      best = variance_between;
      threshold = counts_[above - 1].value / 2 + counts_[above].value / 2;
    }
  }
  return threshold;
}

}  // namespace kigata
