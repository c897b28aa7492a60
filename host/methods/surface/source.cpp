#include "host/methods/surface/source.h"

#include <optional>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/meaning.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/views.h"
#include "host/geometry/volume/voxel_box.h"
#include "host/methods/grey/thin_bone.h"
#include "host/methods/segment/body.h"
#include "host/methods/segment/hounsfield.h"
#include "host/methods/surface/confine.h"

namespace kigata {
namespace {

Geometry placed_in(Space space, const Geometry& geometry) {
  return space == Space::ras ? flip_lps_ras(geometry) : geometry;
}

VolumePtr placed_in(Space space, VolumePtr volume) {
  if (space != Space::ras) return volume;
  VolumeHeader header = volume->header();
  header.geometry = placed_in(space, header.geometry);
  return with_header(std::move(volume), std::move(header));
}

/// Only saves work: clean-up cuts the mesh to the box afterwards.
Level narrowed_to(const std::optional<Box>& box, Level level) {
  if (!box || level.mask_volume) return level;
  const std::optional<VoxelBox> voxels = voxels_round(level.volume->geometry(), box->low, box->high);
  if (!voxels)
    throw InputError("the --crop box lies outside the volume. 'kigata info' gives its origin and size.");
  level.volume = cropped_view(std::move(level.volume), *voxels);
  return level;
}

/// The values keep their scale, so that `--iso` means the same with and without the table.
VolumePtr patient_alone(Interpretation values, Job& job) {
  values.volume = load_if_it_fits(std::move(values.volume), job);
  const VolumePtr ct = require_ct(values, "--no-table", job.feedback);
  const Feedback::Timer timer(job.feedback, "body");
  return with_header(without_table(ct, job), values.volume->header());
}

/// A crop that shows no air cannot be told from an MR by its values, so only what is known to be no CT is
/// refused.
CtScale scale_for_thin_bone(const Interpretation& values, double iso) {
  const Content claim = values.volume->header().content;
  if (values.meaning == Meaning::labels || claim == Content::other_intensity || claim == Content::level_set)
    throw InputError("--thin-bone is for a CT, and this is not one. Leave it out.");
  CtScale scale{.bone = static_cast<float>(iso)};
  if (const std::optional<TissueLevels>& levels = values.tissue_levels) {
    scale.air = static_cast<float>(levels->air);
    scale.water = static_cast<float>(levels->soft_tissue);
  }
  if (const float least = scale.value_of(brightest_soft_tissue); scale.bone <= least) {
    throw InputError(
        "--thin-bone needs an iso value above soft tissue, which reaches {:.4g}. Give --iso=bone.", least);
  }
  return scale;
}

/// Applies `--thin-bone` and `--within`. `values` are those that `level` was chosen from.
Level reworked(Level level, const Interpretation& values, const SurfaceRecipe& recipe, Job& job) {
  const std::optional<CtScale> scale =
      recipe.thin_bone ? std::optional(scale_for_thin_bone(values, level.iso)) : std::nullopt;
  const auto prepare = [&](GreyGrid& grey) {
    if (scale) raise_thin_bone(grey, *scale, job);
  };
  if (recipe.within) {
    const LabelMasks labels{placed_in(recipe.space, recipe.within->geometry), recipe.within->masks};
    return narrowed_to(recipe.clean_up.crop, confined_to_labels(std::move(level), labels, prepare, job));
  }
  level = narrowed_to(recipe.clean_up.crop, std::move(level));
  if (!scale) return level;
  GreyGrid grey = load_grey_grid(level.volume, "--thin-bone", job);
  prepare(grey);
  return {as_volume(grey), scale->bone, level.iso, level.chosen_by};
}

}  // namespace

SurfaceSource choose_surface_source(VolumePtr volume, const SurfaceRecipe& recipe, Job& job) {
  if (volume->geometry().size.z == 1) {
    throw InputError(
        "it is a single slice, and a surface needs a stack of them. Name the folder that holds the whole "
        "series.");
  }
  volume = placed_in(recipe.space, std::move(volume));
  if (!recipe.label.empty())
    return label_masks(require_label_map(std::move(volume), recipe.label == "all", job), recipe.label, job);

  // Numbers are taken as they are, so unless a tissue must be known, no voxel is read before the meshing.
  const bool has_numbers = is_numeric_iso(recipe.iso);
  Interpretation values = has_numbers && !recipe.thin_bone && !recipe.no_table
                              ? Interpretation{std::move(volume)}
                              : interpret_values(std::move(volume), job);
  if (values.meaning == Meaning::labels && recipe.iso.empty()) {
    if (recipe.within || recipe.thin_bone || recipe.no_table)
      throw InputError("--within, --thin-bone and --no-table are for a scan, and this is a label map.");
    return label_masks(values.volume, "all", job);
  }
  if (values.meaning == Meaning::labels && recipe.iso == "auto") {
    job.feedback.warn(
        "This is a label map, so --iso=auto took all its labels as one solid. --label all keeps them apart.");
  }
  // Choosing pieces takes a pass of its own, and smoothing a stream takes several.
  const bool rereads =
      recipe.clean_up.pieces.changes_anything() || recipe.smoothing == SurfaceSmoothing::keep_volume;
  if (rereads && !recipe.clean_up.crop)
    values.volume = decoded_once_if_it_fits(std::move(values.volume), job);
  if (recipe.no_table) values.volume = patient_alone(values, job);
  return reworked(
      has_numbers ? choose_level(values.volume, recipe.iso, job) : choose_level(values, recipe.iso, job),
      values, recipe, job);
}

}  // namespace kigata
