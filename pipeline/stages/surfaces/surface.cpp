#include "host/base/feedback/errors.h"
#include "host/methods/surface/make_surface.h"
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

  void check() const {
    if (polygons && (clean.steps().changes_anything() || simplify.is_wanted()))
      throw NamedInputError(
          "--polygons gives the raw faces, so it does not go with clean-up or simplifying.");
    if (simplify.no_crossings && !simplify.is_wanted())
      throw NamedInputError("--no-crossings is for simplifying. Give --triangles or --error too.");
    if (!is_valid_iso(iso)) throw NamedInputError("--iso takes a number, bone, skin or auto, not '{}'.", iso);
    if (!iso.empty() && !label.empty())
      throw NamedInputError("--iso is for grey values and --label for label maps. Give one of them.");
  }
};

SurfaceSmoothing smoothing_named(const std::string& name) {
  if (name == "volume") return SurfaceSmoothing::keep_volume;
  if (name == "paper") return SurfaceSmoothing::relax;
  return name == "none" ? SurfaceSmoothing::none : SurfaceSmoothing::automatic;
}

SurfaceRecipe recipe_for(const SurfaceOptions& options) {
  return {.iso = options.iso,
          .label = options.label,
          .space = options.ras ? Space::ras : Space::lps,
          .smoothing = smoothing_named(options.smooth),
          .smoothing_rounds = static_cast<int>(options.smooth_rounds),
          .polygons = options.polygons,
          .clean_up = options.clean.steps(),
          .simplify = options.simplify.is_wanted() ? std::optional(options.simplify.goal()) : std::nullopt};
}

/// The surface is made, and reported, when a later stage takes it.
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

/// --label on a study that holds a scan and its segmentation means the segmentation.
VolumePtr volume_to_mesh(Data data, const SurfaceOptions& options, Context& context) {
  const auto* const opened = std::get_if<OpenedVolume>(&data);
  if (opened == nullptr || !opened->segmentation || options.label.empty())
    return take_volume(std::move(data));
  const Feedback::Timer timer(context.job.feedback, "read");
  return opened->segmentation(context.job.feedback);
}

Data run_surface(Data data, const SurfaceOptions& options, Context& context) {
  const SurfaceRecipe recipe = recipe_for(options);
  const SurfaceSource source =
      choose_surface_source(volume_to_mesh(std::move(data), options, context), recipe, context.job);
  if (const auto* const level = std::get_if<Level>(&source)) {
    context.report.update({{"iso", level->iso}, {"iso_chosen_by", level->chosen_by}});
    if (can_stream(*level, recipe)) return streamed(*level, recipe.space, context);
  }
  Mesh mesh = make_surface(source, recipe, context.job);
  if (const auto* const masks = std::get_if<std::vector<LabelMask>>(&source)) {
    for (const auto& [value, name, volume] : measure_labels(mesh, *masks))
      context.report["labels"].push_back({{"value", value}, {"name", name}, {"volume_ml", volume / 1000}});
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
          .add(&SurfaceOptions::iso, {"iso", "V|bone|skin|auto",
                                      "Voxels of at least this value are inside. Default: bone for a CT, "
                                      "every label of a label map, else auto (Otsu)"})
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
