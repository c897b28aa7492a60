// What a volume's values mean: the file's claim, tested against the voxels. Few formats make a claim, and
// those that do can be wrong: cone-beam scanners call grey values CT, and a segmentation often inherits the
// header of its scan.
#pragma once

#include <cstdint>
#include <optional>

#include "host/base/device/job.h"
#include "host/geometry/volume/statistics.h"
#include "host/geometry/volume/tissue_levels.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

enum class Meaning : uint8_t {
  hounsfield,         ///< A CT: the file says so and the voxels do not deny it, or they show air at -1000.
  likely_hounsfield,  ///< No claim and no air, but soft tissue where a CT has it.
  grey_ct,            ///< Air, soft tissue and bone on another scale than Hounsfield's.
  labels,             ///< A label map.
  mask,               ///< Just two values.
  level_set,
  other,  ///< An MR, a map in other units, or anything that fits none of the above.
};

struct Interpretation {
  VolumePtr volume;  ///< The same voxels, kept in memory if that saves decoding them twice.
  Meaning meaning = Meaning::other;

  /// For `grey_ct`: the threshold of bone and, unless the scan holds no air, the peaks that it came from.
  double bone_threshold = 0;
  std::optional<TissueLevels> tissue_levels;

  /// Of the whole volume, if it had to be read to tell.
  std::optional<ValueSurvey> survey;
};

/// An ordinary CT is known from five slices. Anything else takes a pass or two over the volume, which is
/// loaded if it fits a quarter of the job's memory. Warns if it overrules a claim that the volume is a label
/// map. Throws InputError if every voxel is padding or NaN.
Interpretation interpret_values(VolumePtr volume, Job& job);

/// For a volume that the user says is a label map: throws InputError if a few slices show it to be a scan.
/// With `wants_every_label`, that includes a CT of a few flat values, as a simulated one is. Returns the
/// volume, in memory if that saves reading it twice.
VolumePtr require_label_map(VolumePtr volume, bool wants_every_label, Job& job);

}  // namespace kigata
