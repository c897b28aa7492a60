#include "host/base/feedback/errors.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/volume/views.h"
#include "host/geometry/volume/voxel_box.h"
#include "host/methods/surface/extract.h"
#include "host/methods/surface/label_masks.h"
#include "host/methods/surface/smooth.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SurfaceOptions {
  std::string iso;
  std::string label;
  std::string smooth = "auto";
  int64_t smooth_rounds = SmoothingOptions{}.rounds;
  bool polygons = false;
  bool ras = false;
  CleanOptions clean;
  SimplifyOptions simplify;

  Space space() const { return ras ? Space::ras : Space::lps; }
  bool keeps_volume_smooth(const Level& level) const {
    return smooth == "volume" || (smooth == "auto" && level.mask_volume);
  }
  bool needs_whole_mesh(const Level& level) const {
    return keeps_volume_smooth(level) || smooth == "paper" || polygons || has_later_steps();
  }
  bool has_later_steps() const { return clean.steps().changes_anything() || simplify.is_wanted(); }

  void check() const {
    if (polygons && has_later_steps())
      throw NamedInputError(
          "--polygons gives the raw faces, so it does not go with clean-up or simplifying.");
    if (simplify.no_crossings && !simplify.is_wanted())
      throw NamedInputError("--no-crossings is for simplifying. Give --triangles or --error too.");
    if (!is_valid_iso(iso)) throw NamedInputError("--iso takes a number, bone, skin or auto, not '{}'.", iso);
    if (!iso.empty() && !label.empty())
      throw NamedInputError("--iso is for grey values and --label for label maps. Give one of them.");
  }
};

VolumePtr prepared(VolumePtr volume, const SurfaceOptions& options) {
  if (volume->geometry().size.z == 1) {
    throw InputError(
        "it is a single slice, and a surface needs a stack of them. Name the folder that holds the whole "
        "series.");
  }
  if (!options.ras) return volume;
  VolumeHeader header = volume->header();
  header.geometry = flip_lps_ras(header.geometry);
  return with_header(std::move(volume), std::move(header));
}

/// Only saves work: the mesh is cut to the box afterwards.
Level narrowed(Level level, const std::optional<Box>& box) {
  if (!box || level.mask_volume) return level;
  const std::optional<VoxelBox> voxels = voxels_round(level.volume->geometry(), box->low, box->high);
  if (!voxels)
    throw InputError("the --crop box lies outside the volume. 'kigata info' gives its origin and size.");
  level.volume = cropped_view(std::move(level.volume), *voxels);
  return level;
}

Mesh finished(Mesh mesh, const SurfaceOptions& options, Job& job) {
  if (const CleanUp steps = options.clean.steps(); steps.changes_anything())
    mesh = clean_up(mesh, steps, job);
  if (!options.simplify.is_wanted()) return mesh;
  const Feedback::Timer timer(job.feedback, "simplify");
  return simplify(mesh, options.simplify.goal(), job.feedback);
}

MeshStream streamed(const Level& level, Space space, Context& context) {
  return [level, space, &context](const PieceSink& sink) {
    const SurfaceTotals totals = stream_surface(level, context.job, [&](MeshPiece piece) {
      piece.mesh.space = space;
      sink(std::move(piece));
    });
    context.report.update({{"vertices", totals.vertices},
                           {"triangles", totals.triangles},
                           {"area_mm2", totals.measures.area},
                           {"volume_ml", totals.measures.volume / 1000}});
  };
}

Mesh whole(const Level& level, const SurfaceOptions& options, Job& job) {
  Mesh mesh = extract_surface(level, {options.polygons, options.smooth == "paper"}, job);
  mesh.space = options.space();
  if (!options.keeps_volume_smooth(level)) return mesh;
  return smooth_voxel_surface(std::move(mesh), level.volume->geometry(),
                              static_cast<int>(options.smooth_rounds), level.mask_volume, job);
}

Mesh labelled(const std::vector<LabelMask>& masks, const SurfaceOptions& options, Context& context) {
  if (options.polygons && masks.size() > 1)
    throw InputError("--polygons takes one label at a time. Give --label a value.");
  const auto each_label = [&](const PieceSink& sink) {
    for (const LabelMask& mask : masks) {
      Mesh mesh = whole(mask.level, options, context.job);
      mesh.parts = {mask.part};
      mesh.colours = HostBuffer<Colour>(mesh.points.size(), mask.part.colour.value_or(Colour{}));
      sink({std::move(mesh)});
    }
  };
  Mesh mesh = collect(each_label, context.job.memory);
  if (masks.size() > 1) separate_coincident_vertices(mesh);
  return mesh;
}

/// Clean-up may have left nothing of some labels.
void report_labels(const Mesh& mesh, const std::vector<LabelMask>& masks, Context& context) {
  auto mask = masks.begin();
  for (const Mesh& part : split_parts(mesh)) {
    while (mask->part.name != part.parts.at(0).name) ++mask;
    context.report["labels"].push_back(
        {{"value", mask->value}, {"name", mask->part.name}, {"volume_ml", measure(part).volume / 1000}});
    ++mask;
  }
}

Data run_surface(Data data, const SurfaceOptions& options, Context& context) {
  const VolumePtr volume = prepared(take_volume(std::move(data)), options);
  Mesh mesh;
  if (!options.label.empty() || (options.iso.empty() && volume->header().content == Content::labels)) {
    const std::vector<LabelMask> masks =
        label_masks(volume, options.label.empty() ? "all" : options.label, context.job);
    mesh = finished(labelled(masks, options, context), options, context.job);
    report_labels(mesh, masks, context);
  } else {
    const Level level = choose_level(volume, options.iso, context.job);
    context.report.update({{"iso", level.iso}, {"iso_chosen_by", level.chosen_by}});
    if (!options.needs_whole_mesh(level)) return streamed(level, options.space(), context);
    mesh = finished(whole(narrowed(level, options.clean.steps().crop), options, context.job), options,
                    context.job);
  }
  if (options.polygons) context.report["polygons"] = mesh.polygons.size();
  report_mesh(mesh, true, context);
  return mesh;
}

}  // namespace

Stage surface_stage() {
  return declare_stage(
      {.name = "surface",
       .summary = "Turn a CT, an MR or a label map into a closed mesh",
       .input = Kind::volume,
       .examples = {"kigata surface study/ --iso=bone -o skull.stl --preview skull.png",
                    "kigata surface head.nii.gz --iso=-300 -o skin.ply",
                    "kigata surface study/ --keep-largest --fill-cavities --triangles 200000 -o print.stl",
                    "kigata surface organs.seg.nrrd --label all -o organs.glb",
                    "kigata surface huge.nii --iso=400 --memory 512M -o huge.ply"}},
      OptionTable<SurfaceOptions>()
          .add(&SurfaceOptions::iso,
               {"iso", "V|bone|skin|auto",
                "Voxels of at least this value are inside. Default: bone for a CT, else auto (Otsu)"})
          .add(&SurfaceOptions::label,
               {"label", "N|NAME|all", "Mesh one label of a label map, or each as a named, coloured part"})
          .add(&SurfaceOptions::smooth, {.name = "smooth",
                                         .placeholder = "HOW",
                                         .help = "'volume' keeps volume, 'paper' is Nagae's relaxation, "
                                                 "'auto' is 'volume' for masks and labels only",
                                         .choices = {"auto", "none", "volume", "paper"}})
          .add(&SurfaceOptions::smooth_rounds, {"smooth_rounds", "N", "More is smoother", 1, 10000})
          .add(&SurfaceOptions::polygons,
               {"polygons", "", "Keep the native faces of 3 to 7 sides, in PLY and OBJ"})
          .add(&SurfaceOptions::ras, {"ras", "", "Give RAS coordinates instead of LPS"})
          .include(&SurfaceOptions::clean, clean_options())
          .include(&SurfaceOptions::simplify, simplify_options()),
      run_surface);
}

}  // namespace kigata
