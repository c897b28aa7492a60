#include "host/methods/segment/hounsfield.h"

#include <fmt/core.h>

#include <utility>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/tissue_levels.h"
#include "host/geometry/volume/views.h"

namespace kigata {
namespace {

VolumePtr rescaled_to_hounsfield(const VolumePtr& volume, TissueLevels levels, Feedback& feedback) {
  constexpr TissueLevels hounsfield{.air = -1000, .soft_tissue = 40};
  const double factor = hounsfield.contrast() / levels.contrast();
  VolumeHeader header = volume->header();
  header.rescale = {header.rescale.slope * factor,
                    (header.rescale.intercept - levels.air) * factor + hounsfield.air};
  header.content = Content::hounsfield;
  feedback.warn(
      fmt::format("The values are not Hounsfield units, as is usual in cone-beam CT. They were scaled by "
                  "taking {:.4g} for "
                  "air and {:.4g} for soft tissue. Check the result.",
                  levels.air, levels.soft_tissue));
  return with_header(volume, std::move(header));
}

/// Two values may be a simulated CT: air or soft tissue, and something denser.
bool is_simulated_ct(const Interpretation& values) {
  if (values.meaning != Meaning::mask || !values.survey || !values.survey->range) return false;
  const Interval range = *values.survey->range;
  return air_hounsfield.contains(range.low) ||
         (range.low != 0 && soft_tissue_hounsfield.contains(range.low) && range.high > bone_hounsfield);
}

}  // namespace

VolumePtr require_ct(const Interpretation& values, std::string_view option, Feedback& feedback) {
  if (values.meaning == Meaning::hounsfield || values.meaning == Meaning::likely_hounsfield ||
      is_simulated_ct(values))
    return values.volume;
  if (values.meaning == Meaning::grey_ct && values.tissue_levels)
    return rescaled_to_hounsfield(values.volume, *values.tissue_levels, feedback);
  if (values.meaning == Meaning::labels || values.meaning == Meaning::mask) {
    throw InputError(
        "{} needs a CT, and this is a label map or a mask. Name the CT, or mesh this with 'kigata surface "
        "--label'.",
        option);
  }
  const std::string& unit = values.volume->header().value_unit;
  throw InputError(
      "{} needs a CT in Hounsfield units, and {}. Name a CT, or mesh this at a threshold with 'kigata "
      "surface "
      "--iso'.",
      option,
      !unit.empty() ? fmt::format("these values are in {}", unit)
      : values.meaning == Meaning::grey_ct
          ? "these are grey values with no air to scale them by"
          : "its values are not those of air, flesh and bone in a CT. It may be an MR");
}

}  // namespace kigata
