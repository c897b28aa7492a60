#include "host/methods/surface/level.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/statistics.h"
#include "host/geometry/volume/views.h"
#include "host/methods/grey/value_range.h"
#include "host/methods/masks/masks.h"

namespace kigata {
namespace {

/// The twelve bits of a medical CT. Unmarked padding below them, and metal above, would each pass for a class
/// of their own.
constexpr Interval ct_values{-1024, 3071};

Level at_value(VolumePtr volume, double iso, std::string_view chosen_by = "value") {
  const VolumeHeader& header = volume->header();
  const std::string how(chosen_by);
  if (header.content == Content::level_set) return {real_view(std::move(volume), -1), -iso, iso, how};
  const double stored = header.rescale.stored(iso);
  if (header.rescale.slope < 0 || (header.padding && header.padding->high >= stored))
    return {real_view(std::move(volume)), iso, iso, how};
  return {std::move(volume), stored, iso, how};
}

Level round_voxels_above(VolumePtr volume, double iso, Job& job) {
  Level level = at_value(std::move(volume), iso, "auto");
  level.mask_volume = voxels_above(*level.volume, iso, job).volume;
  return level;
}

Level at_automatic_value(const Interpretation& values, Job& job) {
  const Feedback::Timer timer(job.feedback, "threshold");
  if (values.meaning == Meaning::labels) {
    // Label numbers have no order, so the only cut that means anything is between them and the background.
    if (values.volume->header().layers > 1)
      throw InputError("its segments overlap, so no threshold can hold them all. Use --label.");
    return round_voxels_above(foreground_view(values.volume), 0.5, job);
  }
  const VolumePtr volume = load_if_it_fits(values.volume, job);
  const ValueSurvey survey = values.survey ? *values.survey : survey_values(*volume, job);
  if (!survey.range) throw no_measured_voxels();
  Interval range = *survey.range;
  if (range.low == range.high)
    throw InputError("every voxel has the value {:.6g}, so there is no surface in it.", range.low);
  if (survey.is_mask) return round_voxels_above(volume, range.low / 2 + range.high / 2, job);
  if (values.meaning == Meaning::hounsfield)
    range = {std::max(range.low, ct_values.low), std::min(range.high, ct_values.high)};
  return at_value(volume, otsu_threshold(*volume, range, job), "auto");
}

Level at_tissue_in_grey_values(const Interpretation& values, std::string_view tissue, Feedback& feedback) {
  const std::optional<TissueLevels>& levels = values.tissue_levels;
  if (!levels && tissue == "skin") {
    throw InputError(
        "its values are not Hounsfield units and it shows no air, so there is no skin to find. Give --iso a "
        "value.");
  }
  const double iso = levels && tissue == "skin" ? levels->skin_threshold() : values.bone_threshold;
  const std::string evidence =
      levels ? fmt::format("air is near {:.4g} and soft tissue near {:.4g}", levels->air, levels->soft_tissue)
             : fmt::format("nearly all are above {}", bone_hounsfield);
  feedback.warn(fmt::format(
      "The values are not Hounsfield units, as is usual in cone-beam CT: {}. The threshold for {}, "
      "{:.5g}, was found from the data. Check the result, or give --iso a value.",
      evidence, tissue, iso));
  return at_value(values.volume, iso, tissue);
}

/// For a volume that is not known to be in Hounsfield units: refuses what is known not to be, and warns of
/// what may not be.
void doubt_hounsfield_units(const Interpretation& values, std::string_view tissue, Feedback& feedback) {
  const VolumeHeader& header = values.volume->header();
  if (values.meaning == Meaning::labels)
    throw InputError("--iso={} is for a CT, and this is a label map. Use --label, or leave --iso out.",
                     tissue);
  if (header.content != Content::unknown || !values.survey || !values.survey->range) {
    throw InputError("--iso={} needs a CT in Hounsfield units, and {}. Use --iso=auto or give a value.",
                     tissue,
                     header.value_unit.empty() ? "this is not one"
                                               : fmt::format("these values are in {}", header.value_unit));
  }
  const Interval range = *values.survey->range;
  // Two values may be a simulated CT: air or soft tissue, and something denser.
  const bool has_ct_background =
      range.low <= air_hounsfield.high || (range.low != 0 && soft_tissue_hounsfield.contains(range.low));
  if (values.meaning == Meaning::mask && has_ct_background) return;
  feedback.warn(fmt::format(
      "--iso={} assumes Hounsfield units, but the values run from {:.6g} to {:.6g}, with no air near "
      "-1000. If they are not, use --iso=auto or give a value.",
      tissue, range.low, range.high));
}

Level at_tissue(const Interpretation& values, std::string_view tissue, Feedback& feedback) {
  if (values.meaning == Meaning::grey_ct) return at_tissue_in_grey_values(values, tissue, feedback);
  if (values.meaning != Meaning::hounsfield && values.meaning != Meaning::likely_hounsfield)
    doubt_hounsfield_units(values, tissue, feedback);
  return at_value(values.volume, tissue == "bone" ? bone_hounsfield : skin_hounsfield, tissue);
}

void warn_of_dropped_segments(const VolumeHeader& header, double iso, Feedback& feedback) {
  const auto is_dropped = [&](const Segment& segment) {
    return segment.layer > 0 || static_cast<double>(segment.value) < iso;
  };
  if (const auto dropped = std::ranges::count_if(header.segments, is_dropped); dropped > 0) {
    feedback.warn(fmt::format(
        "This is a label map, and --iso={:.6g} leaves out {} of its segments. --label chooses them by name.",
        iso, dropped));
  }
}

std::optional<Interval> to_range(std::string_view iso) {
  const size_t colon = iso.find(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const Interval range{to_number<double>(iso.substr(0, colon)).value_or(NAN),
                       to_number<double>(iso.substr(colon + 1)).value_or(NAN)};
  return std::isfinite(range.high - range.low) && range.low <= range.high ? std::optional(range)
                                                                          : std::nullopt;
}

}  // namespace

bool is_numeric_iso(std::string_view iso) {
  return to_range(iso) || std::isfinite(to_number<double>(iso).value_or(NAN));
}

bool is_valid_iso(std::string_view iso) {
  return iso.empty() || iso == "bone" || iso == "skin" || iso == "auto" || is_numeric_iso(iso);
}

Level choose_level(VolumePtr volume, std::string_view iso, Job& job, std::string_view in_ct) {
  if (const std::optional<Interval> range = to_range(iso))
    return {.volume = depth_in_range(volume, *range), .iso = range->low, .iso_high = range->high};
  const std::optional<double> value = to_number<double>(iso);
  if (!value) return choose_level(interpret_values(std::move(volume), job), iso, job, in_ct);
  warn_of_dropped_segments(volume->header(), *value, job.feedback);
  return at_value(std::move(volume), *value);
}

Level choose_level(const Interpretation& values, std::string_view iso, Job& job, std::string_view in_ct) {
  if (iso == "bone" || iso == "skin") return at_tissue(values, iso, job.feedback);
  if (values.meaning == Meaning::level_set) return at_value(values.volume, 0);
  const bool is_ct = values.meaning == Meaning::hounsfield || values.meaning == Meaning::grey_ct;
  return iso.empty() && is_ct ? at_tissue(values, in_ct, job.feedback) : at_automatic_value(values, job);
}

Runs voxels_inside(const Level& level, Job& job) {
  VolumeHeader stored = level.volume->header();
  stored.rescale = {};
  return runs_of(threshold_mask(*with_header(level.volume, stored), {level.stored_iso, INFINITY}, job));
}

void refuse_empty_level(const Level& level, Job& job) {
  if (level.iso_high) {
    throw InputError("no voxel has a value from {:.6g} to {:.6g}. 'kigata info' gives the values' range.",
                     level.iso, *level.iso_high);
  }
  const std::optional<Interval> range = survey_values(*level.volume, job).range;
  if (!range) throw no_measured_voxels();
  const bool is_negated = level.volume->header().content == Content::level_set;
  throw InputError(
      "nothing is inside at iso {:.6g}: the values run from {:.6g} to {:.6g}. Give an --iso between them, or "
      "--iso=auto.",
      level.iso, is_negated ? -range->high : range->low, is_negated ? -range->low : range->high);
}

}  // namespace kigata
