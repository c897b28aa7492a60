#include "host/geometry/volume/statistics.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "host/geometry/volume/histogram.h"
#include "host/geometry/volume/slabs.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Adds up `measure(slice's voxels, slice number)` in the order of the slices.
template <class Sum, class Measure>
Sum sum_slices(Volume& volume, Job& job, const Measure& measure) {
  Sum total{};
  for_each_slab(volume, SlabOverlap::none, job, "Reading", [&](const Slab& slab) {
    std::vector<Sum> sums(slab.count);
    parallel_tasks(slab.count, [&](size_t i) {
      const Slab slice = slab.part(static_cast<uint32_t>(i), 1);
      sums[i] = visit_voxel_type(volume.header().type, [&](auto zero) {
        return measure(voxels_as<decltype(zero)>(slice.voxels), slice.first);
      });
    });
    for (const Sum& sum : sums) total += sum;
  });
  return total;
}

template <class T>
bool is_finite_value(T value) {
  return std::is_integral_v<T> || std::isfinite(value);
}

/// Of stored values.
struct Totals {
  double low = INFINITY, high = -INFINITY, sum = 0;
  uint64_t count = 0;

  void operator+=(const Totals& other) {
    *this = {std::min(low, other.low), std::max(high, other.high), sum + other.sum, count + other.count};
  }

  std::optional<Interval> range(Rescale rescale) const {
    if (count == 0) return std::nullopt;
    return Interval{std::min(rescale.real(low), rescale.real(high)),
                    std::max(rescale.real(low), rescale.real(high))};
  }
};

/// Works in the voxels' own type, which the compiler vectorises.
template <class T>
Totals total_of(std::span<const T> values, const auto& counts) {
  T low = std::numeric_limits<T>::max();
  T high = std::numeric_limits<T>::lowest();
  std::conditional_t<std::is_integral_v<T>, int64_t, double> sum = 0;
  uint64_t count = 0;
  for (const T value : values) {
    if (!counts(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
    sum += value;
    ++count;
  }
  return count == 0
             ? Totals{}
             : Totals{static_cast<double>(low), static_cast<double>(high), static_cast<double>(sum), count};
}

/// Totals, and whether any value lies strictly between the least and the greatest.
struct ValueTotals {
  Totals totals;
  bool has_third_value = false;

  void operator+=(const ValueTotals& other) {
    const Totals before = totals;
    totals += other.totals;
    const auto has_inner_end = [&](const Totals& part) {
      const auto is_inner = [&](double value) { return value > totals.low && value < totals.high; };
      return part.count > 0 && (is_inner(part.low) || is_inner(part.high));
    };
    has_third_value =
        has_third_value || other.has_third_value || has_inner_end(before) || has_inner_end(other.totals);
  }
};

struct Moments {
  uint64_t count = 0;
  Vec3d sum{};
  double volume = 0;

  void operator+=(const Moments& other) {
    *this = {count + other.count, sum + other.sum, volume + other.volume};
  }
};

struct BinCounts {
  static constexpr size_t bins = 1024;
  std::vector<uint64_t> counts = std::vector<uint64_t>(bins);

  void operator+=(const BinCounts& other) {
    std::ranges::transform(counts, other.counts, counts.begin(), std::plus());
  }
};

}  // namespace

VolumeStatistics volume_statistics(Volume& volume, Job& job) {
  const auto totals = sum_slices<Totals>(volume, job, [](auto values, uint32_t) {
    return total_of(values, [](auto value) { return is_finite_value(value); });
  });
  const Rescale rescale = volume.header().rescale;
  return {totals.range(rescale),
          rescale.real(totals.sum / static_cast<double>(std::max<uint64_t>(totals.count, 1))),
          volume.geometry().size.voxels() - totals.count};
}

BrightVoxels voxels_above(Volume& volume, double threshold, Job& job) {
  const Geometry& geometry = volume.geometry();
  const Rescale rescale = volume.header().rescale;
  const auto moments = sum_slices<Moments>(volume, job, [&](auto values, uint32_t slice) {
    uint64_t count = 0;
    uint64_t columns = 0;
    uint64_t rows = 0;
    for (size_t row = 0; row < geometry.size.y; ++row) {
      for (size_t column = 0; column < geometry.size.x; ++column) {
        const uint64_t is_above = rescale.real(values[row * geometry.size.x + column]) >= threshold;
        count += is_above;
        columns += is_above * column;
        rows += is_above * row;
      }
    }
    return Moments{count,
                   geometry.slice_origins[slice] * static_cast<double>(count) +
                       geometry.column_step * static_cast<double>(columns) +
                       geometry.row_step * static_cast<double>(rows),
                   static_cast<double>(count) * geometry.voxel_volume(slice)};
  });
  if (moments.count == 0) return {};
  return {moments.count, moments.sum / static_cast<double>(moments.count), moments.volume};
}

ValueSurvey survey_values(Volume& volume, Job& job) {
  const std::optional<Interval> padding = volume.header().padding;
  const auto is_measured = [&](auto value) {
    return is_finite_value(value) && !(padding && padding->contains(value));
  };
  const auto found = sum_slices<ValueTotals>(volume, job, [&](auto values, uint32_t) {
    const Totals totals = padding ? total_of(values, is_measured)
                                  : total_of(values, [](auto value) { return is_finite_value(value); });
    return ValueTotals{totals, std::ranges::any_of(values, [&](double value) {
                         return value > totals.low && value < totals.high;
                       })};
  });
  return {found.totals.range(volume.header().rescale),
          !found.has_third_value && found.totals.low < found.totals.high};
}

InputError no_measured_voxels() {
  return InputError("every voxel is padding or not a number, so there is nothing to mesh.");
}

double otsu_threshold(Volume& volume, Interval range, Job& job) {
  const VolumeHeader& header = volume.header();
  const double bin_width = range.high / BinCounts::bins - range.low / BinCounts::bins;
  if (!(bin_width > 0)) return range.low;
  const auto binned = sum_slices<BinCounts>(volume, job, [&](auto values, uint32_t) {
    BinCounts found;
    for (const double value : values) {
      const double bin = (header.rescale.real(value) - range.low) / bin_width;
      if (!std::isfinite(bin) || (header.padding && header.padding->contains(value))) continue;
      ++found.counts[static_cast<size_t>(std::clamp(bin, 0.0, BinCounts::bins - 1.0))];
    }
    return found;
  });
  std::vector<ValueCount> by_bin;
  for (size_t bin = 0; bin < BinCounts::bins; ++bin) {
    if (binned.counts[bin] > 0)
      by_bin.push_back({static_cast<double>(bin), static_cast<double>(binned.counts[bin])});
  }
  if (by_bin.empty()) throw no_measured_voxels();
  return range.low + bin_width * (Histogram(std::move(by_bin)).otsu_threshold() + 0.5);
}

}  // namespace kigata
