#include "host/base/feedback/errors.h"
#include "host/modelling/lattice/lattice_view.h"
#include "host/render/planes/label_planes.h"
#include "host/render/tracing/render.h"
#include "pipeline/stages/common/output_names.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct PreviewOptions {
  OutputPath to;
  std::vector<double> view{View{}.azimuth, View{}.elevation};
  int64_t pixels = 900;

  void check() const {
    if (extension_of(to) != ".png")
      throw NamedInputError("{}: a preview is a PNG. End its name with .png.", to.string());
  }
};

/// Leaves in `data` what it drew, since a streamed mesh can be taken only once.
Picture shaded_picture(Data& data, const PreviewOptions& options, Context& context) {
  if (!std::holds_alternative<Lattice>(data)) data = take_mesh_or_points(std::move(data), context);
  const auto* const lattice = std::get_if<Lattice>(&data);
  const Mesh mesh = lattice != nullptr ? lattice_view(*lattice) : share(std::get<Mesh>(data));
  Picture picture =
      render_preview(mesh, {options.view[0], options.view[1]}, static_cast<int>(options.pixels));
  picture.caption = mesh.corners.empty() ? fmt::format("{} points", mesh.points.size())
                                         : fmt::format("{} triangles", mesh.triangle_count());
  if (lattice != nullptr)
    picture.caption =
        fmt::format("{} vertices, {} patches", lattice->cage.points.size(), lattice->patch_count());
  if (!context.legend.empty()) picture.legend = context.legend;
  return picture;
}

Data run_preview(Data data, const PreviewOptions& options, Context& context) {
  const auto* const labels = std::get_if<OpenedVolume>(&data);
  const Picture picture =
      labels != nullptr && labels->scan
          ? draw_label_planes(labels->volume, labels->scan, static_cast<int>(options.pixels), context.job)
          : shaded_picture(data, options, context);
  const std::filesystem::path path = output_path(options.to, context);
  write_png(picture, path);
  report_output(path, context);
  return data;
}

}  // namespace

Stage preview_stage() {
  return declare_stage(
      {.name = "preview",
       .summary = "Draw a mesh or points as a PNG with a scale bar",
       .output = Kind::file,
       .examples = {"kigata preview skull.stl -o side.png --view 90,0"}},
      OptionTable<PreviewOptions>()
          .add(&PreviewOptions::to,
               {.name = "to",
                .placeholder = "PNG",
                .help = "Where to write a shaded picture; of 'segment', the outlines on the CT",
                .is_required = true})
          .add(&PreviewOptions::view, view_option())
          .add(&PreviewOptions::pixels, {"pixels", "N", "The picture's width and height", 64, 8192}),
      run_preview);
}

}  // namespace kigata
