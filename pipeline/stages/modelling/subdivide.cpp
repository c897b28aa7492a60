// The `subdivide` stage, which refines a cage, and `cage`, which fits one to a lattice.
#include <fmt/core.h>

#include "host/geometry/subdivision/subdivision.h"
#include "host/modelling/sculpt/fit_cage.h"
#include "pipeline/stages/common/lattice_data.h"
#include "pipeline/stages/modelling/cage_data.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SubdivideOptions {
  int64_t levels = 2;
  bool limit = false;
};

Data run_subdivide(Data data, const SubdivideOptions& options, Context& context) {
  Mesh mesh = reported(
      subdivide(take_cage(std::move(data), context), static_cast<int>(options.levels), options.limit),
      context);
  context.report["faces"] = mesh.polygons.size();
  return mesh;
}

struct CageOptions {
  std::optional<double> tolerance;
  int64_t levels = 1;
};

Cage fitted_to(const Lattice& lattice, const CageOptions& options, Context& context) {
  const double diagonal = bounding_box(lattice.cage.points).diagonal();
  const double tolerance = options.tolerance.value_or(diagonal / 500);
  FittedCage fitted = fit_cage(lattice, tolerance, static_cast<int>(options.levels));
  context.report["cage"] = {{"vertices", fitted.cage.points.size()},
                            {"faces", fitted.cage.face_count()},
                            {"levels_added", fitted.levels_added}};
  context.report["error"] = describe_distances(fitted.error, diagonal);
  if (fitted.error.max > tolerance) {
    context.job.feedback.warn(
        fmt::format("The cage's surface is up to {:.3g} mm from the lattice's. 'kigata cage' with more "
                    "--levels comes nearer.",
                    fitted.error.max));
  }
  return std::move(fitted.cage);
}

Data run_cage(Data data, const CageOptions& options, Context& context) {
  return mesh_from(fitted_to(take_lattice(std::move(data)), options, context));
}

}  // namespace

Cage take_cage(Data data, Context& context) {
  if (const auto* const lattice = std::get_if<Lattice>(&data)) return fitted_to(*lattice, {}, context);
  return cage_from(take_mesh(std::move(data), context));
}

Stage subdivide_stage() {
  return declare_stage({.name = "subdivide",
                        .summary = "Subdivide a polygon cage by Catmull and Clark's rules",
                        .examples = {"kigata subdivide cage.obj --levels 3 --limit -o smooth.stl"}},
                       OptionTable<SubdivideOptions>()
                           .add(&SubdivideOptions::levels,
                                {"levels", "N", "How often. Each makes four times the faces", 0, 12})
                           .add(&SubdivideOptions::limit,
                                {"limit", "", "Put the vertices on the limit surface, with its normals"}),
                       run_subdivide);
}

Stage cage_stage() {
  return declare_stage(
      {.name = "cage",
       .summary = "Fit a subdivision cage to a lattice's surface, for sculpting",
       .examples = {"kigata cage jaw.lattice -o cage.obj"}},
      OptionTable<CageOptions>()
          .add(&CageOptions::tolerance,
               {"tolerance", "MM", "How far apart the surfaces may be. Default: a 500th of the diagonal",
                1e-9, 1e6})
          .add(&CageOptions::levels,
               {"levels", "N", "How often the cage may be subdivided to come that near", 0, 4}),
      run_cage);
}

}  // namespace kigata
