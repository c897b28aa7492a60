#include "host/formats/dicom_files/records.h"

#include <algorithm>

namespace kigata::dicom {

std::optional<ImagePlane> Placement::plane() const {
  if (!position || !orientation || !spacing) return std::nullopt;
  const auto& [along_row, down_column] = *orientation;
  const ImagePlane plane{*position, normalized(along_row) * (*spacing)[0],
                         normalized(down_column) * (*spacing)[1]};
  constexpr double farthest_mm = 1e9;  // Within this, no later sum or product overflows.
  const bool is_sound = std::ranges::all_of(*spacing, [](double s) { return s > 0 && s < farthest_mm; }) &&
                        length(plane.normal()) > 0.5 && length(plane.position) < farthest_mm;
  return is_sound ? std::optional(plane) : std::nullopt;
}

const TraitValue& FrameRecord::trait(Trait which) const {
  static const TraitValue absent;
  const auto found = std::ranges::find(traits, which, &std::pair<Trait, TraitValue>::first);
  return found == traits.end() ? absent : found->second;
}

}  // namespace kigata::dicom
