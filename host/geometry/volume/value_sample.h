// A sample of a volume's rows, as runs of equal values. It is small enough to study at no cost, and keeps
// what a histogram loses: which values lie next to which.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "host/base/device/job.h"
#include "host/geometry/volume/histogram.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Consecutive voxels of one row with the same real value.
struct ValueRun {
  double value = 0;
  uint32_t length = 0;
  uint32_t flat = 0;  ///< How many of them equal both the next voxel in the row and the one in the next row.
};

/// A row, or a stretch of one between padding or NaNs, which are left out.
struct SampledRow {
  std::vector<ValueRun> runs;
  double weight = 1;  ///< The number of rows that it stands for.
};

/// Rows are taken at even intervals, the wider the more runs a slice has. So a label map, however sparse, is
/// usually seen whole.
using ValueSample = std::vector<SampledRow>;

/// Reads five slices: spread through the volume, or its first if it `is_sequential`. They are read in rising
/// order, and no more once the sample so far `is_enough`.
ValueSample sample_few_slices(Volume& volume, Job& job,
                              const std::function<bool(const ValueSample&)>& is_enough = {});

/// Reads the whole volume.
ValueSample sample_every_slice(Volume& volume, Job& job);

Histogram histogram_of(const ValueSample& sample);

}  // namespace kigata
