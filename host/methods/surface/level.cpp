#include "host/methods/surface/level.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/volume/statistics.h"
#include "host/geometry/volume/views.h"

namespace kigata {
namespace {

constexpr Interval ct_values{-1024, 3071};

/// Only CT has air at -1000.
bool looks_like_ct(const VolumeHeader& header, Interval range) {
  return header.content == Content::hounsfield ||
         (header.content == Content::unknown && range.low <= -700 && range.high >= 100);
}

Level at_value(VolumePtr volume, double iso) {
  const VolumeHeader& header = volume->header();
  if (header.content == Content::level_set) return {real_view(std::move(volume), -1), -iso, iso};
  const double stored = header.rescale.stored(iso);
  if (header.rescale.slope < 0 || (header.padding && header.padding->high >= stored))
    return {real_view(std::move(volume)), iso, iso};
  return {std::move(volume), stored, iso};
}

Level at_preset(VolumePtr volume, std::string_view preset) {
  Level level = at_value(std::move(volume), preset == "bone" ? bone_hounsfield : skin_hounsfield);
  level.chosen_by = preset;
  return level;
}

InputError no_values() {
  return InputError("every voxel is padding or not a number, so there is nothing to mesh.");
}

Level at_otsu(VolumePtr volume, const ValueSurvey& survey, Interval range, Job& job) {
  if (range.low == range.high)
    throw InputError("every voxel has the value {:.6g}, so there is no surface in it.", range.low);
  // Unmarked padding and metal would each pass for a class of their own.
  if (!survey.is_mask && looks_like_ct(volume->header(), range))
    range = {std::max(range.low, ct_values.low), std::min(range.high, ct_values.high)};
  const double iso = survey.is_mask ? range.low / 2 + range.high / 2 : otsu_threshold(*volume, range, job);
  Level level = at_value(std::move(volume), iso);
  level.chosen_by = "auto";
  if (survey.is_mask) level.mask_volume = voxels_above(*level.volume, iso, job).volume;
  return level;
}

}  // namespace

bool is_valid_iso(std::string_view iso) {
  return iso.empty() || iso == "bone" || iso == "skin" || iso == "auto" ||
         std::isfinite(to_number<double>(iso).value_or(NAN));
}

Level choose_level(VolumePtr volume, std::string_view iso, Job& job, std::string_view in_ct) {
  if (const std::optional<double> value = to_number<double>(iso)) return at_value(std::move(volume), *value);
  const Content content = volume->header().content;
  const bool is_preset = iso == "bone" || iso == "skin";
  if (content == Content::level_set && !is_preset) return at_value(std::move(volume), 0);
  if (content == Content::hounsfield && iso != "auto")
    return at_preset(std::move(volume), is_preset ? iso : in_ct);
  if (content != Content::unknown && is_preset) {
    throw InputError(
        "--iso={} needs a CT in Hounsfield units, and this is not one. Use --iso=auto or give a value.", iso);
  }

  if (volume->header().bytes() <= job.memory / 4) {
    const Feedback::Timer timer(job.feedback, "read");
    volume = load_volume(volume);
  }
  const Feedback::Timer timer(job.feedback, "threshold");
  const ValueSurvey survey = survey_values(*volume, job);
  if (!survey.range) throw no_values();
  const Interval range = *survey.range;
  const bool is_ct = looks_like_ct(volume->header(), range);
  if (is_preset && !is_ct) {
    job.feedback.warn(
        fmt::format("--iso={} assumes Hounsfield units, but the values run from {:.6g} to {:.6g}, with no "
                    "air near -1000. "
                    "If they are not, use --iso=auto or give a value.",
                    iso, range.low, range.high));
  }
  if (is_preset || (iso.empty() && is_ct && !survey.is_mask))
    return at_preset(std::move(volume), is_preset ? iso : in_ct);
  return at_otsu(std::move(volume), survey, range, job);
}

void refuse_empty_level(const Level& level, Job& job) {
  const std::optional<Interval> range = survey_values(*level.volume, job).range;
  if (!range) throw no_values();
  const bool is_negated = level.volume->header().content == Content::level_set;
  throw InputError(
      "nothing is inside at iso {:.6g}: the values run from {:.6g} to {:.6g}. Give an --iso between them, or "
      "--iso=auto.",
      level.iso, is_negated ? -range->high : range->low, is_negated ? -range->low : range->high);
}

}  // namespace kigata
