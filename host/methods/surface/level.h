#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

inline constexpr double bone_hounsfield = 226;
inline constexpr double skin_hounsfield = -500;

/// A volume, made ready so that inside is where its stored values are at least `stored_iso`.
struct Level {
  VolumePtr volume;
  double stored_iso = 0;
  double iso = 0;  ///< In the real values of the original.
  std::string chosen_by = "value";
  std::optional<double>
      mask_volume;  ///< If the iso was chosen for a volume of two values: what the higher fills.
};

/// Whether `iso` is a finite number, "bone", "skin", "auto" or empty.
bool is_valid_iso(std::string_view iso);

/// An empty `iso` is zero for a level set, `in_ct` for a CT and "auto" for anything else.
Level choose_level(VolumePtr volume, std::string_view iso, Job& job, std::string_view in_ct = "bone");

/// The error for a level that no voxel reaches. It gives the volume's range.
[[noreturn]] void refuse_empty_level(const Level& level, Job& job);

}  // namespace kigata
