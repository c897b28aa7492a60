#pragma once

#include <cstdint>
#include <optional>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Of real values. Padding counts; NaN and infinity do not.
struct VolumeStatistics {
  std::optional<Interval> range;
  double mean = 0;
  uint64_t not_finite = 0;
};

VolumeStatistics volume_statistics(Volume& volume, Job& job);

struct BrightVoxels {
  uint64_t count = 0;
  std::optional<Vec3d> centroid;
  double volume = 0;  ///< In cubic millimetres.
};

/// The voxels whose real value is at least `threshold`, at their true positions.
BrightVoxels voxels_above(Volume& volume, double threshold, Job& job);

/// Of the real values of the scanned field: padding, NaN and infinity do not count.
struct ValueSurvey {
  std::optional<Interval> range;
  bool is_mask = false;  ///< There are just two values.
};

ValueSurvey survey_values(Volume& volume, Job& job);

/// The level that best parts the scanned field into two classes. Values outside `range` count as its ends.
/// Otsu, "A Threshold Selection Method from Gray-Level Histograms".
double otsu_threshold(Volume& volume, Interval range, Job& job);

}  // namespace kigata
