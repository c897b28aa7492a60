#include "host/methods/surface/make_surface.h"

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/volume/meaning.h"
#include "host/geometry/volume/views.h"
#include "host/geometry/volume/voxel_box.h"
#include "host/methods/surface/smooth.h"

namespace kigata {
namespace {

VolumePtr placed_in(Space space, VolumePtr volume) {
  if (space != Space::ras) return volume;
  VolumeHeader header = volume->header();
  header.geometry = flip_lps_ras(header.geometry);
  return with_header(std::move(volume), std::move(header));
}

bool smooths_keeping_volume(const Level& level, const SurfaceRecipe& recipe) {
  return recipe.smoothing == SurfaceSmoothing::keep_volume ||
         (recipe.smoothing == SurfaceSmoothing::automatic && level.mask_volume);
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

Mesh mesh_level(const Level& level, const SurfaceRecipe& recipe, Job& job) {
  Mesh mesh = extract_surface(level, {recipe.polygons, recipe.smoothing == SurfaceSmoothing::relax}, job);
  mesh.space = recipe.space;
  if (!smooths_keeping_volume(level, recipe)) return mesh;
  return smooth_voxel_surface(std::move(mesh), level.volume->geometry(), recipe.smoothing_rounds,
                              level.mask_volume, job);
}

Mesh mesh_labels(const std::vector<LabelMask>& masks, const SurfaceRecipe& recipe, Job& job) {
  if (recipe.polygons && masks.size() > 1)
    throw InputError("--polygons takes one label at a time. Give --label a value.");
  const auto each_label = [&](const PieceSink& sink) {
    for (const LabelMask& mask : masks) {
      Mesh mesh = mesh_level(mask.level, recipe, job);
      mesh.parts = {mask.part};
      mesh.colours = HostBuffer<Colour>(mesh.points.size(), mask.part.colour.value_or(Colour{}));
      sink({std::move(mesh)});
    }
  };
  Mesh mesh = collect(each_label, job.memory);
  if (masks.size() > 1) separate_coincident_vertices(mesh);
  return mesh;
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
  if (to_number<double>(recipe.iso)) return choose_level(std::move(volume), recipe.iso, job);

  const Interpretation values = interpret_values(std::move(volume), job);
  if (values.meaning == Meaning::labels && recipe.iso.empty()) return label_masks(values.volume, "all", job);
  if (values.meaning == Meaning::labels && recipe.iso == "auto") {
    job.feedback.warn(
        "This is a label map, so --iso=auto took all its labels as one solid. --label all keeps them apart.");
  }
  return choose_level(values, recipe.iso, job);
}

bool can_stream(const Level& level, const SurfaceRecipe& recipe) {
  return !smooths_keeping_volume(level, recipe) && recipe.smoothing != SurfaceSmoothing::relax &&
         !recipe.polygons && !recipe.clean_up.changes_anything() && !recipe.simplify;
}

Mesh make_surface(const SurfaceSource& source, const SurfaceRecipe& recipe, Job& job) {
  const auto* const level = std::get_if<Level>(&source);
  Mesh mesh = level != nullptr ? mesh_level(narrowed_to(recipe.clean_up.crop, *level), recipe, job)
                               : mesh_labels(std::get<std::vector<LabelMask>>(source), recipe, job);
  if (recipe.clean_up.changes_anything()) mesh = clean_up(mesh, recipe.clean_up, job);
  if (!recipe.simplify) return mesh;
  const Feedback::Timer timer(job.feedback, "simplify");
  return simplify(mesh, *recipe.simplify, job.feedback);
}

std::vector<LabelVolume> measure_labels(const Mesh& mesh, const std::vector<LabelMask>& masks) {
  std::vector<LabelVolume> labels;
  auto mask = masks.begin();
  for (const Mesh& part : split_parts(mesh)) {
    while (mask->part.name != part.parts.at(0).name) ++mask;
    labels.push_back({mask->value, mask->part.name, measure(part).volume});
    ++mask;
  }
  return labels;
}

}  // namespace kigata
