// Exact figures about all of a volume's values. Each function reads the volume once, within the job's memory.
#pragma once

#include <cstdint>
#include <optional>

#include "host/base/device/job.h"
#include "host/base/feedback/errors.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Of real values. Padding counts; NaN and infinity do not.
struct VolumeStatistics {
  std::optional<Interval> range;  ///< Nothing if no voxel is finite.
  double mean = 0;
  uint64_t not_finite = 0;  ///< The number of such voxels.
};

VolumeStatistics volume_statistics(Volume& volume, Job& job);

struct BrightVoxels {
  uint64_t count = 0;
  std::optional<Vec3d> centroid;  ///< In LPS millimetres; nothing if there are none.
  double volume = 0;              ///< In cubic millimetres.
};

/// The voxels whose real value is at least `threshold`, at their true positions.
BrightVoxels voxels_above(Volume& volume, double threshold, Job& job);

/// Of the real values of the scanned field: padding, NaN and infinity do not count.
struct ValueSurvey {
  std::optional<Interval> range;
  bool is_mask = false;  ///< There are just two values.
};

ValueSurvey survey_values(Volume& volume, Job& job);

/// The error for a survey that has no range.
InputError no_measured_voxels();

/// The level that best parts the scanned field into two classes. Values outside `range` count as its ends.
/// See `Histogram::otsu_threshold`, which this applies to 1,024 bins.
double otsu_threshold(Volume& volume, Interval range, Job& job);

}  // namespace kigata
