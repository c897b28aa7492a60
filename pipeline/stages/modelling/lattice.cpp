// The `lattice` stage, which fits a lattice to a mesh, and `move-line`, which reshapes one by a feature line.
#include "host/base/feedback/errors.h"
#include "host/geometry/rays/crossings.h"
#include "host/modelling/lattice_fit/make_lattice.h"
#include "pipeline/core/document.h"
#include "pipeline/stages/common/lattice_data.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct LatticeOptions {
  std::optional<int64_t> vertices;
  std::optional<double> tolerance;
  bool quads = false;
  std::optional<Document> features;
  std::string method = "refit";

  void check() const {
    if (vertices.has_value() == tolerance.has_value())
      throw NamedInputError("say how fine to make it, with one of --vertices N and --tolerance MM.");
  }
};

/// Patches bulge between their corners, so the two sides of a thin wall can pass through each other.
void warn_of_crossings(const Lattice& lattice, std::string_view remedy, Context& context) {
  const Feedback::Timer timer(context.job.feedback, "measure");
  const Mesh mesh = tessellate(lattice);
  const size_t crossing = count_crossing_triangles(mesh);
  context.report["crossing_triangles"] = crossing;
  if (crossing == 0) return;
  context.job.feedback.warn(fmt::format("The surface passes through itself: {} of its {} triangles cross. {}",
                                        crossing, mesh.triangle_count(), remedy));
}

Data run_lattice(Data data, const LatticeOptions& options, Context& context) {
  Features features;
  if (options.features)
    use_document(*options.features, "--features",
                 [&](const Json& given) { features = parse_features(given, StrokeMode::snap); });
  const MarkedMesh marked = mark_features(link_triangles(take_mesh(std::move(data), context)), features);
  const LatticeGoal goal{static_cast<size_t>(options.vertices.value_or(0)), options.tolerance, options.quads,
                         options.method == "paper"};
  MadeLattice made = make_lattice(marked, goal, context.job.feedback);
  report_lattice(made.lattice, context.report);
  context.report["error"] = describe_distances(made.error, bounding_box(marked.mesh.points).diagonal());
  warn_of_crossings(made.lattice,
                    "Give more --vertices, mark sharp edges with --features, or first run 'kigata thicken'.",
                    context);
  return std::move(made.lattice);
}

struct MoveLineOptions {
  std::string line;
  Vec3d by{};
  std::optional<double> radius;
};

Data run_move_line(Data data, const MoveLineOptions& options, Context& context) {
  Lattice lattice = take_lattice(std::move(data));
  const double default_radius =
      std::max(3 * length(options.by), bounding_box(lattice.cage.points).diagonal() / 20);
  const double radius = options.radius.value_or(default_radius);
  move_line(lattice, lattice.line(options.line), options.by, radius);
  report_lattice(lattice, context.report);
  context.report["radius_mm"] = radius;
  warn_of_crossings(lattice, "Try a shorter move or a larger --radius.", context);
  return lattice;
}

}  // namespace

Stage lattice_stage() {
  return declare_stage(
      {.name = "lattice",
       .summary = "Turn a dense mesh into a compact lattice of smooth patches",
       .output = Kind::lattice,
       .examples = {"kigata lattice skull.stl --vertices 2000 --quads -o skull.lattice --preview skull.png",
                    "kigata lattice jaw.stl --tolerance 0.3 --features lines.json -o jaw.step"}},
      OptionTable<LatticeOptions>()
          .add(&LatticeOptions::vertices, {"vertices", "N", "How many vertices it has", 4, 5e6})
          .add(&LatticeOptions::tolerance, {"tolerance", "MM", "How far it may be from the mesh", 1e-9, 1e6})
          .add(&LatticeOptions::quads,
               {"quads", "", "Pair triangles into quads, which are one patch, not six"})
          .add(&LatticeOptions::features,
               {"features", "JSON", "Strokes and boxes that mark what matters, or their file"})
          .add(&LatticeOptions::method, {.name = "method",
                                         .placeholder = "NAME",
                                         .help = "The thesis's method has no refit",
                                         .choices = {"refit", "paper"}}),
      run_lattice);
}

Stage move_line_stage() {
  return declare_stage(
      {.name = "move-line",
       .summary = "Reshape a lattice by moving one of its feature lines",
       .output = Kind::lattice,
       .examples = {"kigata move-line head.lattice --line chin --by 0,-4,0 -o planned.lattice"}},
      OptionTable<MoveLineOptions>()
          .add(&MoveLineOptions::line,
               {.name = "line", .placeholder = "NAME", .help = "Which line", .is_required = true})
          .add(&MoveLineOptions::by, {.name = "by",
                                      .placeholder = "X,Y,Z",
                                      .help = "How far, in mm",
                                      .least = -1e9,
                                      .most = 1e9,
                                      .is_required = true})
          .add(&MoveLineOptions::radius,
               {"radius", "MM", "How far from it the surface follows. Default: three times the move", 1e-9,
                1e9}),
      run_move_line);
}

}  // namespace kigata
