// The `cut` stage: saws a mesh or a lattice into closed pieces, and plans the move of one of them.
#include "host/base/feedback/errors.h"
#include "host/formats/meshes/write_mesh.h"
#include "host/methods/cut/plan.h"
#include "host/modelling/lattice/lattice_file.h"
#include "host/modelling/lattice_fit/piece_lattice.h"
#include "host/modelling/strokes/saw_stroke.h"
#include "host/render/tracing/render.h"
#include "pipeline/core/document.h"
#include "pipeline/stages/common/lattice_data.h"
#include "pipeline/stages/common/output_names.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct CutOptions {
  OutputFolder to;
  std::vector<double> plane;
  std::optional<Vec3d> near;
  std::optional<Document> line;
  std::string feature;
  double saw = 0;
  std::optional<int64_t> piece;
  std::optional<Vec3d> translate, pivot;
  std::vector<double> rotate;
  std::string format = "stl";
  std::vector<double> view{View{}.azimuth, View{}.elevation};

  bool moves() const { return translate || !rotate.empty(); }
  Vec3d axis() const {
    return rotate.empty() ? Vec3d{0, 0, 1} : normalized(Vec3d{rotate[0], rotate[1], rotate[2]});
  }

  void check() const {
    if (int{!plane.empty()} + int{line.has_value()} + int{!feature.empty()} != 1)
      throw NamedInputError("say where to cut, with one of --plane, --line and --feature.");
    if (!plane.empty()) plane_from(plane);
    if (near && plane.empty()) throw NamedInputError("--near chooses one loop of a --plane. Give that too.");
    if ((piece || pivot) && !moves())
      throw NamedInputError("say how to move the piece, with --translate or --rotate.");
    if (!(length(axis()) > 0)) throw NamedInputError("--rotate takes an axis that is not zero, and degrees.");
  }
};

PenStroke line_to_cut(const CutOptions& options, const std::optional<Lattice>& lattice) {
  Features features;
  if (options.line) {
    use_document(*options.line, "--line", [&](const Json& given) {
      features = parse_features(given, StrokeMode::split);
      if (features.strokes.size() != 1) throw InputError("give one stroke.");
    });
    return features.strokes[0];
  }
  if (!lattice) throw InputError("only a lattice has named lines. Give the line's points with --line.");
  return stroke_along(*lattice, options.feature);
}

std::vector<CutMesh> cut_model(const Mesh& mesh, const std::optional<Lattice>& lattice,
                               const CutOptions& options, Feedback& feedback) {
  const LinkedMesh linked = link_for_sawing(mesh);
  std::vector<CutMesh> pieces = separate_pieces(
      options.plane.empty() ? saw_along_line(linked, line_to_cut(options, lattice), options.saw, feedback)
                            : saw_by_plane(linked, plane_from(options.plane), options.saw, options.near));
  if (!is_parted(pieces))
    feedback.warn("The cut does not part the model: it still hangs together elsewhere, or one side is gone.");
  return pieces;
}

Json describe_move(const RigidMove& move, size_t piece, const MoveOutcome& outcome) {
  return {{"piece", piece + 1},
          {"displacement", to_json_array(outcome.displacement)},
          {"displacement_mm", length(outcome.displacement)},
          {"max_displacement_mm", outcome.largest_displacement},
          {"gap",
           {{"min_mm", outcome.least_gap}, {"mean_mm", outcome.mean_gap}, {"max_mm", outcome.largest_gap}}},
          {"overlap_ml", outcome.overlap / 1000},
          {"matrix", move.matrix()}};
}

void move_as_asked(std::vector<CutMesh>& pieces, std::vector<MadeLattice>& lattices,
                   const CutOptions& options, Json& report) {
  const auto piece = static_cast<size_t>(options.piece.value_or(2) - 1);
  if (pieces.size() < 2 || piece >= pieces.size())
    throw InputError("the cut leaves {} piece(s), so piece {} cannot be moved against another.",
                     pieces.size(), piece + 1);
  const RigidMove move{options.pivot.value_or(centre_of_cut(pieces[piece])), options.axis(),
                       options.rotate.empty() ? 0 : options.rotate[3], options.translate.value_or(Vec3d{})};
  report["move"] = describe_move(move, piece, move_piece(pieces, piece, move));
  if (!lattices.empty()) move_lattice(lattices[piece].lattice, move);
}

Data run_cut(Data data, const CutOptions& options, Context& context) {
  const auto* const given = std::get_if<Lattice>(&data);
  const std::optional<Lattice> lattice = given != nullptr ? std::optional(*given) : std::nullopt;
  std::vector<CutMesh> pieces =
      cut_model(take_mesh(std::move(data), context), lattice, options, context.job.feedback);
  std::vector<MadeLattice> lattices;
  for (size_t i = 0; lattice && i < pieces.size(); ++i)
    lattices.push_back(lattice_for_piece(pieces[i], *lattice, context.job.feedback));
  context.report["pieces"] = Json::array();
  if (options.moves()) move_as_asked(pieces, lattices, options, context.report);

  const Feedback::Timer timer(context.job.feedback, "write");
  const std::filesystem::path folder = output_folder(options.to, context);
  std::vector<Mesh> parts;
  for (size_t i = 0; i < pieces.size(); ++i) {
    const auto path_with = [&](const std::string& extension) {
      return checked_output(folder / fmt::format("piece-{}.{}", i + 1, extension), context);
    };
    write_mesh(pieces[i].mesh, path_with(options.format), context.job);
    Json entry = {{"path", path_with(options.format).string()},
                  {"volume_ml", measure(pieces[i].mesh).volume / 1000},
                  {"triangles", pieces[i].mesh.triangle_count()}};
    if (lattice) {
      write_lattice(lattices[i].lattice, path_with("lattice"));
      entry.update(
          {{"lattice", path_with("lattice").string()}, {"lattice_mean_error_mm", lattices[i].error.mean}});
    }
    context.report["pieces"].push_back(entry);
    parts.push_back(share(pieces[i].mesh));
    parts.back().parts = {{fmt::format("piece {}", i + 1), distinct_colour(std::ssize(parts))}};
  }
  write_png(render_preview(join(std::move(parts)), {options.view[0], options.view[1]}, 700),
            folder / "pieces.png");
  report_output(folder / "pieces.png", context);
  return {};
}

}  // namespace

Stage cut_stage() {
  return declare_stage(
      {.name = "cut",
       .summary = "Cut a mesh or a lattice into closed pieces, and plan the move of one",
       .output = Kind::nothing,
       .examples = {"kigata cut jaw.stl -o plan/ --plane 30,0,0,1,0,0 --near 30,-20,5 --saw 0.8",
                    "kigata cut jaw.lattice -o plan/ --feature chin --translate 0,-4,0 --rotate 1,0,0,5"}},
      OptionTable<CutOptions>()
          .add(&CutOptions::to, {.name = "to",
                                 .placeholder = "DIR",
                                 .help = "The folder for the pieces and their picture",
                                 .is_required = true})
          .add(&CutOptions::plane,
               {"plane", "X,Y,Z,NX,NY,NZ", "Cut by the plane through a point, with a normal", -1e12, 1e12, 6})
          .add(&CutOptions::near,
               {"near", "X,Y,Z", "Cut only the plane's loop nearest this point", -1e12, 1e12})
          .add(&CutOptions::line, {"line", "JSON", "Cut along a closed stroke, given as such or by its file"})
          .add(&CutOptions::feature, {"feature", "NAME", "Cut along one of a lattice's closed feature lines"})
          .add(&CutOptions::saw, {"saw", "MM", "The width that the saw takes out", 0, 1e6})
          .add(&CutOptions::piece,
               {"piece", "N", "Which piece to move, counted from the largest. Default: 2", 1, 1e6})
          .add(&CutOptions::rotate,
               {"rotate", "X,Y,Z,DEGREES", "Turn the piece about an axis, anticlockwise", -1e9, 1e9, 4})
          .add(
              &CutOptions::pivot,
              {"pivot", "X,Y,Z", "A point on that axis. Default: the middle of the piece's cut", -1e12, 1e12})
          .add(&CutOptions::translate, {"translate", "X,Y,Z", "Then shift the piece", -1e9, 1e9})
          .add(&CutOptions::format, {.name = "format",
                                     .placeholder = "NAME",
                                     .help = "Of the pieces' meshes",
                                     .choices = {"stl", "ply", "obj", "glb", "3mf"}})
          .add(&CutOptions::view, view_option()),
      run_cut);
}

}  // namespace kigata
