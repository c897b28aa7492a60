// Finds air, soft tissue and bone in a CT whose grey values are on no known scale, as those of many cone-beam
// scanners are, and tells whether they lie where Hounsfield units would put them.
#pragma once

#include <optional>

#include "host/geometry/volume/value_sample.h"

namespace kigata {

inline constexpr double bone_hounsfield = 226;   ///< The usual lower bound of bone in planning software.
inline constexpr double skin_hounsfield = -500;  ///< Halfway from air to water.

/// Where air is found in Hounsfield units, given noise, and scanners that cut off at -1024.
inline constexpr Interval air_hounsfield{-1100, -850};

/// Where fat, water, muscle and organs are found.
inline constexpr Interval soft_tissue_hounsfield{-150, 150};

/// The two lowest peaks of a histogram, in real values. In a CT of a body they are air and soft tissue.
struct TissueLevels {
  double air = 0;
  double soft_tissue = 0;

  double contrast() const { return soft_tissue - air; }
  double skin_threshold() const { return air / 2 + soft_tissue / 2; }
};

/// The peaks, if there are two sharp ones and no CT in Hounsfield units would have them there. A CT that is
/// cropped to hold no air, and a dry bone or a phantom in air, are not mistaken for that.
std::optional<TissueLevels> levels_off_hounsfield_scale(const Histogram& histogram);

/// The threshold between soft tissue and bone, if the sample shows what a scan of a body does: a class that
/// is clearly denser than the soft tissue, and lies within it. Without one, the second peak may itself be
/// bone.
/// It is Otsu's threshold where that class has a peak of its own, and otherwise just above the soft tissue.
std::optional<double> bone_threshold(const ValueSample& sample, const Histogram& histogram,
                                     TissueLevels levels);

}  // namespace kigata
