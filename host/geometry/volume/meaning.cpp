#include "host/geometry/volume/meaning.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/labels.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/value_sample.h"

namespace kigata {
namespace {

/// Nothing but air and lung is as low as this in a CT, and no other kind of scan goes below zero so far.
constexpr double air_or_lung = -700;

/// Up to this many values may be labels, however they are arranged.
constexpr size_t few_values = 16;

/// How a sample's values are arranged in space. Labels are flat regions with steps of any height between
/// them, mostly down to the background. Grey values are noisy, or climb from one to the next.
struct Texture {
  double flatness = 0;  ///< The share of a value's voxels that equal their neighbours: the median of values.
  double zero_steps = 0;   ///< The share of changes along a row that start or end at 0.
  double small_steps = 0;  ///< The share of changes that are small, and neither start nor end at 0.
};

Texture texture_of(const ValueSample& sample, const Histogram& histogram) {
  // Grey values can pass for labels only if they fit a byte, or climb by ones.
  const double highest = histogram.quantile(1);
  const double small_step = highest <= UINT8_MAX ? highest / 8 : 1;
  struct Voxels {
    double all = 0, flat = 0;
  };
  std::unordered_map<double, Voxels> by_value;
  Texture texture;
  double changes = 0;
  for (const auto& [runs, weight] : sample) {
    for (size_t i = 0; i < runs.size(); ++i) {
      by_value[runs[i].value].all += runs[i].length;
      by_value[runs[i].value].flat += runs[i].flat;
      if (i == 0) continue;
      ++changes;
      if (runs[i].value == 0 || runs[i - 1].value == 0) {
        ++texture.zero_steps;
      } else if (std::abs(runs[i].value - runs[i - 1].value) <= small_step) {
        ++texture.small_steps;
      }
    }
  }
  std::vector<double> flatness;
  for (const auto& [value, voxels] : by_value) {
    if (value != 0) flatness.push_back(voxels.flat / voxels.all);
  }
  std::ranges::sort(flatness);
  changes = std::max(changes, 1.0);
  return {flatness.empty() ? 1 : flatness[flatness.size() / 2], texture.zero_steps / changes,
          texture.small_steps / changes};
}

/// A region five voxels across has this flatness, and noise that was enlarged twofold has a little less.
constexpr double flatness_of_regions = 0.3;

/// Thin or tiny labels are not flat, but they step down to the background nearly always. The edge of a grey
/// object on a background of 0 does so at most every other time.
constexpr double zero_steps_of_specks = 0.75;

bool is_certainly_grey(const ValueSample& sample, const Histogram& histogram) {
  if (histogram.counts().size() <= few_values) return false;
  const Texture texture = texture_of(sample, histogram);
  return texture.flatness < flatness_of_regions / 3 && texture.zero_steps < zero_steps_of_specks;
}

/// Whether the values are 0 and the numbers that people give to labels, which are small or consecutive. A
/// simulated CT of a few flat values, such as 0, 40 and 1000, has neither.
bool has_label_numbers(const Histogram& histogram, Content claim) {
  const std::span<const ValueCount> counts = histogram.counts();
  if (counts.size() < 3 || counts.size() > max_labels || counts[0].value != 0) return false;
  if (!std::ranges::all_of(counts, [](ValueCount count) { return count.value == std::round(count.value); }))
    return false;
  const bool are_small = counts.back().value <= UINT8_MAX;
  const bool are_consecutive =
      std::adjacent_find(counts.begin(), counts.end(),
                         [](ValueCount a, ValueCount b) { return b.value == a.value + 1; }) != counts.end();
  return claim == Content::unknown ? are_small || are_consecutive : are_small && are_consecutive;
}

bool looks_like_labels(const ValueSample& sample, const Histogram& histogram, Content claim) {
  constexpr double small_steps_of_a_slope = 0.5;
  if (!has_label_numbers(histogram, claim)) return false;
  const Texture texture = texture_of(sample, histogram);
  if (texture.zero_steps >= zero_steps_of_specks && histogram.quantile(0.5) == 0) return true;
  return texture.flatness >= flatness_of_regions &&
         (histogram.counts().size() <= few_values || texture.small_steps < small_steps_of_a_slope);
}

bool has_air(const Histogram& histogram) {
  return histogram.voxels() > 0 && histogram.quantile(0.01) <= air_or_lung;
}

/// To overrule a file that says it is a label map takes more than noise among a few values.
bool is_certainly_a_scan(const ValueSample& sample, const Histogram& histogram) {
  return is_certainly_grey(sample, histogram) &&
         (has_air(histogram) || histogram.counts().size() > 4 * few_values);
}

/// Whether a few slices are enough to show a CT in Hounsfield units.
bool is_plainly_hounsfield(const Histogram& histogram, Content claim) {
  if (histogram.counts().size() < 3 || levels_off_hounsfield_scale(histogram)) return false;
  if (claim == Content::hounsfield) return histogram.quantile(0.01) < 0;
  return claim == Content::unknown && has_air(histogram) &&
         histogram.quantile(1) > soft_tissue_hounsfield.high;
}

/// Whether air and soft tissue both have their peaks in place, so that other slices could tell no more.
bool is_body_in_hounsfield_units(const Histogram& histogram, Content claim) {
  constexpr double least_share_of_air = 0.01;
  constexpr double least_share_of_tissue = 0.05;
  if (!is_plainly_hounsfield(histogram, claim)) return false;
  const double tissue = histogram.voxels_in(soft_tissue_hounsfield);
  return histogram.voxels_in(air_hounsfield) > least_share_of_air * histogram.voxels() &&
         tissue > least_share_of_tissue * histogram.voxels() &&
         2 * tissue > histogram.voxels_in({skin_hounsfield, HUGE_VAL});
}

/// A CT without air has a peak of soft tissue. The background of an MR may peak there too, but it rests on
/// zero, where a CT either passes below that or stays clear of it.
bool looks_like_cropped_ct(const Histogram& histogram, Interval range) {
  constexpr double clear_of_zero = 5;
  const bool rests_on_zero = range.low >= 0 && range.low < clear_of_zero;
  return !rests_on_zero && range.high > UINT8_MAX &&
         5 * histogram.voxels_in(soft_tissue_hounsfield) > histogram.voxels();
}

/// Whether the sample shows a CT in grey values. If so, its thresholds are put in `found`.
bool find_grey_ct(const ValueSample& sample, const Histogram& histogram, Interpretation& found) {
  const std::optional<TissueLevels> levels = levels_off_hounsfield_scale(histogram);
  const std::optional<double> bone = levels ? bone_threshold(sample, histogram, *levels) : std::nullopt;
  const bool is_claimed = found.volume->header().content == Content::hounsfield;
  // An MR has the same three classes. Unless the file says CT, they must be as far apart as in a CT.
  constexpr Interval ct_contrast{700, 1400};
  if (bone && (is_claimed || ct_contrast.contains(levels->contrast()))) {
    found.bone_threshold = *bone;
    found.tissue_levels = levels;
  } else if (is_claimed && histogram.counts().size() > 1 && histogram.quantile(0.01) >= bone_hounsfield) {
    // All would be bone: a small field of view that lies wholly within the head.
    found.bone_threshold = histogram.clamped({-HUGE_VAL, histogram.quantile(0.99)}).otsu_threshold();
  } else {
    return false;
  }
  return true;
}

/// What is left to tell once the volume is known to be neither labels nor a CT in grey values.
Meaning meaning_by_range(const Histogram& histogram, const ValueSurvey& survey, Interval range,
                         Content claim) {
  if (claim == Content::hounsfield)
    return survey.is_mask && range.low == 0 && range.high <= UINT8_MAX ? Meaning::mask : Meaning::hounsfield;
  if (survey.is_mask) return Meaning::mask;
  if (claim != Content::unknown) return Meaning::other;
  if (range.low <= air_or_lung && range.high >= 100) return Meaning::hounsfield;
  return looks_like_cropped_ct(histogram, range) ? Meaning::likely_hounsfield : Meaning::other;
}

void study_whole_volume(Interpretation& found, Content claim, Job& job) {
  found.volume = load_if_it_fits(std::move(found.volume), job);
  found.survey = survey_values(*found.volume, job);
  if (!found.survey->range) throw no_measured_voxels();
  const ValueSample sample = sample_every_slice(*found.volume, job);
  const Histogram histogram = histogram_of(sample);
  if (looks_like_labels(sample, histogram, claim)) {
    found.meaning = Meaning::labels;
  } else if (claim != Content::other_intensity && histogram.voxels() > 0 &&
             find_grey_ct(sample, histogram, found)) {
    found.meaning = Meaning::grey_ct;
  } else {
    found.meaning = meaning_by_range(histogram, *found.survey, *found.survey->range, claim);
  }
}

}  // namespace

Interpretation interpret_values(VolumePtr volume, Job& job) {
  Content claim = volume->header().content;
  if (claim == Content::level_set) return {std::move(volume), Meaning::level_set};
  const bool is_stream = volume->is_sequential();
  Interpretation found{is_stream ? decoded_once_if_it_fits(volume, job) : volume};
  const Feedback::Timer timer(job.feedback, "threshold");
  // All of a stream up to the last slice of the glance is decoded before any other work can start.
  const ValueSample glance = sample_few_slices(*found.volume, job, [&](const ValueSample& so_far) {
    return is_stream && is_body_in_hounsfield_units(histogram_of(so_far), claim);
  });
  const Histogram histogram = histogram_of(glance);
  if (claim == Content::labels && is_certainly_a_scan(glance, histogram)) {
    job.feedback.warn(
        "It is marked as a label map, but it has the grey values of a scan, so it was read as one.");
    claim = Content::unknown;
  }
  if (claim == Content::labels) {
    found.meaning = Meaning::labels;
  } else if (is_plainly_hounsfield(histogram, claim)) {
    found.meaning = Meaning::hounsfield;
  } else {
    study_whole_volume(found, claim, job);
  }
  return found;
}

VolumePtr require_label_map(VolumePtr volume, bool wants_every_label, Job& job) {
  if (volume->is_sequential()) volume = load_if_it_fits(volume, job);
  const Content claim = volume->header().content;
  const ValueSample glance = sample_few_slices(*volume, job);
  const Histogram histogram = histogram_of(glance);
  if (histogram.voxels() == 0) return volume;
  const bool is_grey = claim == Content::labels ? is_certainly_a_scan(glance, histogram)
                                                : is_certainly_grey(glance, histogram);
  const bool has_no_background = histogram.voxels_in({0, 0}) == 0;
  const bool is_flat_ct =
      claim == Content::hounsfield && has_no_background && histogram.quantile(1) > bone_hounsfield;
  if (is_grey || (wants_every_label && claim != Content::labels && (is_flat_ct || has_air(histogram)))) {
    throw InputError(
        "this is not a label map, but a scan with grey values from about {:.6g} to {:.6g}. Use --iso for it, "
        "or "
        "name its segmentation.",
        histogram.quantile(0), histogram.quantile(1));
  }
  return volume;
}

}  // namespace kigata
