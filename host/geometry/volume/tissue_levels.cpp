#include "host/geometry/volume/tissue_levels.h"

#include <algorithm>
#include <cmath>

namespace kigata {
namespace {

/// Values this far below air are the padding of a scanner, such as -2000 or -3024, that the file did not
/// mark.
constexpr double below_any_air = -1200;

/// Whether the histogram dips to under half of both its peaks at `low` and `high`, in the middle third
/// between them.
bool has_valley(const Histogram& histogram, double low, double high) {
  const double reach = (high - low) / 6;
  const auto voxels_near = [&](double value) { return histogram.voxels_in({value - reach, value + reach}); };
  return 2 * voxels_near(low / 2 + high / 2) < std::min(voxels_near(low), voxels_near(high));
}

/// Air, and the highest peak above `split`, if that is sharp and a valley parts the two.
std::optional<TissueLevels> peaks_about(const Histogram& histogram, double split) {
  // Soft tissue is uniform: this share of all matter lies within a quarter of its contrast with air, which is
  // 250 HU. Bone spreads far wider.
  constexpr double peak_share = 0.35;
  constexpr double widest_peak = 0.25;
  const Histogram below = histogram.within({-HUGE_VAL, split});
  const Histogram matter = histogram.within({split, HUGE_VAL});
  if (below.voxels() == 0 || matter.voxels() == 0) return std::nullopt;
  const Interval peak = matter.densest_range(peak_share);
  const TissueLevels levels{below.quantile(0.5), peak.low / 2 + peak.high / 2};
  if (!has_valley(histogram, levels.air, levels.soft_tissue) ||
      peak.high - peak.low > widest_peak * levels.contrast())
    return std::nullopt;
  return levels;
}

std::optional<TissueLevels> lowest_peaks(const Histogram& histogram) {
  // Without the clamp, a little metal would be a class of its own.
  const Histogram trimmed = histogram.clamped({histogram.quantile(0.002), histogram.quantile(0.99)});
  const double split = trimmed.otsu_threshold();
  // With much bone and little air, the best split is above the soft tissue, and the next best below it.
  const std::optional<TissueLevels> upper = peaks_about(histogram, split);
  const std::optional<TissueLevels> lower =
      peaks_about(histogram, trimmed.within({-HUGE_VAL, split}).otsu_threshold());
  // Two peaks that are close for the scale of the whole are padding and air, or fat and muscle.
  return lower && (!upper || 4 * lower->contrast() > upper->soft_tissue - lower->air) ? lower : upper;
}

/// Whether a CT in Hounsfield units could have these as its two lowest peaks.
bool fits_hounsfield_scale(TissueLevels levels, const Histogram& histogram) {
  constexpr double densest_lung = -650;
  constexpr double lightest_fat = -250;     // At the lowest energies.
  constexpr double lightest_cortex = 500;   // The peak of a dry bone, or of a phantom that stands for one.
  constexpr double densest_contrast = 800;  // Blood with iodine, and cancellous bone, stay below this.
  constexpr double clearly_below_water = -30;
  const double second = levels.soft_tissue;
  if (levels.air <= densest_lung)
    return second <= densest_lung || (second >= lightest_fat && second < bone_hounsfield) ||
           second > lightest_cortex;
  if (levels.air < lightest_fat || levels.air > soft_tissue_hounsfield.high) return false;

  // The scan may be cropped to hold no air. Then its lowest peak is soft tissue, and fat makes it negative.
  const bool fits_a_byte = histogram.quantile(0) >= 0 && histogram.quantile(1) <= 255;
  const bool has_fat = histogram.quantile(0.02) < clearly_below_water;
  return !fits_a_byte && second < (has_fat ? densest_contrast : lightest_cortex);
}

/// Whether matter, where it meets the lowest class, is mostly above `dense` within two voxels. A bone has its
/// densest part outside, and a body has it inside.
bool has_dense_shell(const ValueSample& sample, double matter, double dense) {
  size_t entries = 0;
  size_t dense_entries = 0;
  for (const auto& [runs, weight] : sample) {
    for (size_t i = 1; i < runs.size(); ++i) {
      if (runs[i - 1].value >= matter || runs[i].value < matter) continue;
      const size_t second = runs[i].length == 1 ? std::min(i + 1, runs.size() - 1) : i;
      ++entries;
      dense_entries += std::max(runs[i].value, runs[second].value) >= dense ? 1U : 0U;
    }
  }
  return 2 * dense_entries > entries;
}

/// Real bone has no peak, but fades into the soft tissue, and Otsu's threshold would lose all that is thin.
/// So go as far above muscle as 226 HU is, or clear of the noise if that is further.
double top_of_soft_tissue(const Histogram& soft_tissue, TissueLevels levels) {
  constexpr double share_of_contrast = 0.17;
  constexpr double quartiles_of_noise = 5;  // Four standard deviations above the median.
  const double muscle = soft_tissue.quantile(0.75);
  return muscle + std::max(share_of_contrast * levels.contrast(),
                           quartiles_of_noise * (muscle - soft_tissue.quantile(0.5)));
}

}  // namespace

std::optional<TissueLevels> levels_off_hounsfield_scale(const Histogram& histogram) {
  if (histogram.counts().size() < 2) return std::nullopt;
  const Histogram scanned = histogram.within({below_any_air, HUGE_VAL});
  const bool has_tissue_in_place = 10 * scanned.voxels_in(soft_tissue_hounsfield) > scanned.voxels();
  const bool has_air_in_place = 100 * scanned.voxels_in(air_hounsfield) > scanned.voxels();
  const Histogram& studied = has_tissue_in_place || has_air_in_place ? scanned : histogram;
  const std::optional<TissueLevels> levels = lowest_peaks(studied);
  return levels && !fits_hounsfield_scale(*levels, studied) ? levels : std::nullopt;
}

std::optional<double> bone_threshold(const ValueSample& sample, const Histogram& histogram,
                                     TissueLevels levels) {
  // As shares of the contrast between air and soft tissue, which is 1000 on the Hounsfield scale.
  constexpr double lightest_bone = 0.25;
  constexpr double densest_bone = 2;
  constexpr double least_share_of_matter = 0.002;
  const auto above_tissue = [&](double share) { return levels.soft_tissue + share * levels.contrast(); };
  const Histogram matter = histogram.within({levels.skin_threshold(), HUGE_VAL});
  const double threshold = matter.clamped({above_tissue(0), above_tissue(densest_bone)}).otsu_threshold();
  const Histogram dense = matter.within({threshold, HUGE_VAL});
  if (dense.voxels() < least_share_of_matter * matter.voxels()) return std::nullopt;

  // Where the lowest peak could be water, the three classes could be soft tissue, bone and metal.
  const double densest = soft_tissue_hounsfield.contains(levels.air) ? above_tissue(densest_bone) : HUGE_VAL;
  if (!Interval{above_tissue(lightest_bone), densest}.contains(dense.quantile(0.5)) ||
      has_dense_shell(sample, levels.skin_threshold(), threshold))
    return std::nullopt;
  if (has_valley(matter, levels.soft_tissue, dense.quantile(0.5))) return threshold;
  return std::min(threshold, top_of_soft_tissue(matter.within({-HUGE_VAL, threshold}), levels));
}

}  // namespace kigata
