#include "host/geometry/volume/value_sample.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <unordered_map>

#include "host/geometry/volume/slabs.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The runs to aim for in a whole sample. The first places a peak well and takes about a millisecond to
/// count; the second also finds a class that fills a thousandth of the volume.
constexpr size_t runs_in_few_slices = 20'000;
constexpr size_t runs_in_every_slice = 200'000;

template <class T>
void append_row(std::span<const T> row, std::span<const T> next_row, const VolumeHeader& header,
                double weight, ValueSample& sample) {
  bool starts_stretch = true;
  for (size_t start = 0, end = 0; start < row.size(); start = end) {
    const T value = row[start];
    uint32_t flat = 0;
    for (end = start + 1; end < row.size() && row[end] == value; ++end) flat += next_row[end - 1] == value;
    const double real = header.rescale.real(value);
    const bool is_measured = std::isfinite(real) && !(header.padding && header.padding->contains(value));
    if (is_measured && starts_stretch) sample.push_back({{}, weight});
    if (is_measured) sample.back().runs.push_back({real, static_cast<uint32_t>(end - start), flat});
    starts_stretch = !is_measured;
  }
}

template <class T>
ValueSample sample_slice(std::span<const T> values, const VolumeHeader& header, size_t slice,
                         size_t most_runs) {
  const GridSize size = header.geometry.size;
  uint32_t changes = 0;
  for (size_t i = 1; i < values.size(); ++i) changes += values[i] != values[i - 1];
  const size_t interval = std::min<size_t>(changes / most_runs + 1, size.y);
  // Each slice starts at another row, by a step that is prime so as to share no period with the interval.
  constexpr size_t stagger = 7919;
  ValueSample sample;
  for (size_t row = (interval / 2 + slice * stagger) % interval; row < size.y; row += interval) {
    const size_t next_row = std::min<size_t>(row + 1, size.y - 1);
    append_row(values.subspan(row * size.x, size.x), values.subspan(next_row * size.x, size.x), header,
               static_cast<double>(interval), sample);
  }
  return sample;
}

void append_slab(const Slab& slab, const VolumeHeader& header, size_t runs_per_slice, ValueSample& sample) {
  std::vector<ValueSample> slices(slab.count);
  parallel_tasks(slab.count, [&](size_t i) {
    const Slab slice = slab.part(static_cast<uint32_t>(i), 1);
    slices[i] = visit_voxel_type(header.type, [&](auto zero) {
      return sample_slice(voxels_as<decltype(zero)>(slice.voxels), header, slice.first, runs_per_slice);
    });
  });
  for (ValueSample& slice : slices) std::ranges::move(slice, std::back_inserter(sample));
}

}  // namespace

ValueSample sample_few_slices(Volume& volume, Job& job,
                              const std::function<bool(const ValueSample&)>& is_enough) {
  constexpr uint32_t few = 5;
  const VolumeHeader& header = volume.header();
  const uint32_t slices = header.geometry.size.z;
  const uint32_t count = std::min(few, slices);
  check_slices_fit(header, job.memory);
  Slab slice{0, 1, HostBuffer<std::byte>(header.slice_bytes())};
  ValueSample sample;
  for (uint32_t i = 0; i < count; ++i) {
    slice.first = volume.is_sequential() ? i : (2 * i + 1) * slices / (2 * count);
    {
      const Feedback::Timer timer(job.feedback, "read");
      volume.read(slice.first, slice.voxels);
    }
    append_slab(slice, header, runs_in_few_slices / count, sample);
    if (is_enough && is_enough(sample)) break;
  }
  return sample;
}

ValueSample sample_every_slice(Volume& volume, Job& job) {
  ValueSample sample;
  for_each_slab(volume, SlabOverlap::none, job, "Reading", [&](const Slab& slab) {
    append_slab(slab, volume.header(), runs_in_every_slice / volume.geometry().size.z, sample);
  });
  return sample;
}

Histogram histogram_of(const ValueSample& sample) {
  std::unordered_map<double, double> voxels_by_value;
  for (const SampledRow& row : sample) {
    for (const ValueRun& run : row.runs) voxels_by_value[run.value] += row.weight * run.length;
  }
  std::vector<ValueCount> counts;
  counts.reserve(voxels_by_value.size());
  for (const auto& [value, voxels] : voxels_by_value) counts.push_back({value, voxels});
  std::ranges::sort(counts, {}, &ValueCount::value);
  return Histogram(std::move(counts));
}

}  // namespace kigata
