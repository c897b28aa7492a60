#include "host/geometry/distance/surface_distance.h"
#include "host/render/drawing/colour_scale.h"
#include "pipeline/stages/common/lattice_data.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct CompareOptions {
  InputPath with;
  int64_t samples = 200'000;
};

Json in_mm(const Distances& distances) {
  return {{"mean_mm", distances.mean}, {"rms_mm", distances.rms}, {"max_mm", distances.max}};
}

Data run_compare(Data data, const CompareOptions& options, Context& context) {
  Mesh first = take_mesh_or_points(std::move(data), context);
  const Mesh second = with_origin(read_other_mesh(options.with, first.space, context), first.origin);
  const double diagonal = bounding_box(first.points).diagonal();
  const SurfaceDistance found = surface_distance(first, second, static_cast<size_t>(options.samples));

  Json& report = context.report;
  report.update(describe_distances(found.both, diagonal));
  report.update({{"diagonal_mm", diagonal}, {"from_first", in_mm(found.from_first)}});
  if (!first.corners.empty()) report["from_second"] = in_mm(found.from_second);

  ColouredDistances coloured = colour_distances(found.at_vertices);
  first.colours = std::move(coloured.colours);
  first.parts.clear();
  context.legend = std::move(coloured.legend);
  context.summary = report;
  for (const auto& [colour, text] : context.legend)
    report["legend"].push_back({{"colour", {colour.red, colour.green, colour.blue}}, {"text", text}});
  return first;
}

}  // namespace

Stage compare_stage() {
  return declare_stage({.name = "compare",
                        .summary = "Measure how far apart two surfaces are, and colour the first by it",
                        .is_report = true,
                        .examples = {"kigata compare skull.stl small.stl",
                                     "kigata compare skull.stl small.stl -o error.ply --preview error.png"}},
                       OptionTable<CompareOptions>()
                           .add(&CompareOptions::with, other_mesh_option())
                           .add(&CompareOptions::samples,
                                {"samples", "N", "Points to measure from on each surface", 100, 1e8}),
                       run_compare);
}

}  // namespace kigata
