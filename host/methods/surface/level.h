// Chooses the value at which a volume is cut: from a number, from the name of a tissue, or from its
// histogram.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/base/device/job.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/meaning.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// A volume, made ready so that inside is where its stored values are at least `stored_iso`.
struct Level {
  VolumePtr volume;
  double stored_iso = 0;
  double iso = 0;                   ///< In the real values of the original.
  std::string chosen_by = "value";  ///< Or "bone", "skin", "auto" or "label".

  /// If the iso was chosen for a mask or for labels: the space that their voxels fill, in cubic millimetres.
  std::optional<double> mask_volume;

  std::optional<double> iso_high;  ///< If only a range is inside: its upper end. `iso` is the lower.
};

/// Whether `iso` is a finite number, or a range "LOW:HIGH" of two with the lower first.
bool is_numeric_iso(std::string_view iso);

/// Whether `iso` is numeric, "bone", "skin", "auto" or empty.
bool is_valid_iso(std::string_view iso);

/// The level for any `iso` that `is_valid_iso`. Numbers are taken as they are, and no voxel is read for them.
///
/// "bone" and "skin" are fixed Hounsfield values. In a CT on another scale they are found from the data, with
/// a warning; for what is known to be no CT they throw InputError. An empty `iso` is zero for a level set,
/// `in_ct` for a CT and "auto" for anything else. In a label map, "auto" takes all the labels as one solid.
Level choose_level(VolumePtr volume, std::string_view iso, Job& job, std::string_view in_ct = "bone");

/// The same for values that have been interpreted already. `iso` is not numeric.
Level choose_level(const Interpretation& values, std::string_view iso, Job& job,
                   std::string_view in_ct = "bone");

/// The voxels that are inside.
Runs voxels_inside(const Level& level, Job& job);

/// Throws the InputError for a level that no voxel reaches. It gives the volume's range.
[[noreturn]] void refuse_empty_level(const Level& level, Job& job);

}  // namespace kigata
