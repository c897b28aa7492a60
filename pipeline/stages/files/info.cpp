#include "host/geometry/mesh/check.h"
#include "host/geometry/rays/crossings.h"
#include "host/geometry/volume/slabs.h"
#include "host/geometry/volume/statistics.h"
#include "pipeline/stages/common/lattice_data.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct InfoOptions {
  std::optional<double> above;
  bool crossings = false;
};

Json to_json_array(GridSize size) { return {size.x, size.y, size.z}; }

void report_geometry(const Geometry& geometry, Json& report) {
  const Vec3d slice_step = geometry.mean_slice_step();
  const bool has_one_step = geometry.size.z > 1 && geometry.is_regular();
  report["dims"] = to_json_array(geometry.size);
  report["spacing"] = {length(geometry.column_step), length(geometry.row_step),
                       has_one_step ? Json(length(slice_step)) : Json()};
  report["origin"] = to_json_array(geometry.slice_origins[0]);
  for (const Vec3d step : {geometry.column_step, geometry.row_step, slice_step})
    report["direction"].push_back(to_json_array(normalized(step)));
}

void report_values(Volume& volume, const InfoOptions& options, Context& context) {
  Json& report = context.report;
  const VolumeStatistics statistics = volume_statistics(volume, context.job);
  report["type"] = name_of(volume.header().type);
  report["min"] = statistics.range ? Json(statistics.range->low) : Json();
  report["max"] = statistics.range ? Json(statistics.range->high) : Json();
  report["mean"] = statistics.range ? Json(statistics.mean) : Json();
  if (statistics.not_finite > 0) report["not_finite"] = statistics.not_finite;
  if (const std::optional<Interval>& padding = volume.header().padding)
    report["padding"] = volume.header().rescale.real(padding->low);
  if (volume.header().content == Content::hounsfield) report["unit"] = "HU";
  if (!volume.header().value_unit.empty()) report["unit"] = volume.header().value_unit;
  if (!options.above) return;
  const BrightVoxels bright = voxels_above(volume, *options.above, context.job);
  report["above"] = {{"count", bright.count},
                     {"centroid", bright.centroid ? to_json_array(*bright.centroid) : Json()},
                     {"volume_ml", bright.volume / 1000}};
}

void describe_volume(OpenedVolume& opened, const InfoOptions& options, Context& context) {
  if (options.above) opened.volume = load_if_it_fits(opened.volume, context.job);
  Json& report = context.report;
  report["format"] = opened.format;
  report_geometry(opened.volume->geometry(), report);
  report_values(*opened.volume, options, context);
  for (const SeriesSummary& series : opened.series) {
    report["series"].push_back({{"id", series.id},
                                {"chosen", series.is_chosen},
                                {"modality", series.modality},
                                {"description", series.description},
                                {"dims", to_json_array(series.size)},
                                {"localizer", series.is_localizer},
                                {"uid", series.uid},
                                {"kind", series.kind},
                                {"acquisition", series.acquisition}});
  }
  for (const Segment& segment : opened.volume->header().segments)
    report["labels"].push_back({{"value", segment.value}, {"name", segment.name}});
}

void describe_mesh(const Mesh& mesh, Context& context) {
  const Box box = bounding_box(mesh.points);
  const bool has_faces = !mesh.corners.empty();
  const MeshCheck check = has_faces ? check_mesh(mesh) : MeshCheck{};
  const Defects& defects = check.defects;
  Json& report = context.report;
  report["vertices"] = mesh.points.size();
  report["triangles"] = mesh.triangle_count();
  report["bbox_min"] = to_json_array(mesh.origin + box.low);
  report["bbox_max"] = to_json_array(mesh.origin + box.high);
  report["closed"] = has_faces && defects.is_closed();
  report["manifold"] = has_faces && defects.is_manifold();
  report["outward"] = check.keeps_promise();
  report["components"] = check.components;
  report["area"] = check.measures.area;
  report["volume"] = has_faces && defects.is_closed() ? Json(check.measures.volume) : Json();
  if (has_faces && defects.is_closed() && defects.is_manifold()) {
    report["genus"] = check.genus();
  } else if (has_faces) {
    report["defects"] = {{"open_edges", defects.open_edges},
                         {"tangled_edges", defects.tangled_edges},
                         {"pinched_vertices", defects.pinched_vertices}};
  }
}

Data run_info(Data data, const InfoOptions& options, Context& context) {
  if (auto* const opened = std::get_if<OpenedVolume>(&data)) {
    describe_volume(*opened, options, context);
  } else {
    if (std::holds_alternative<MeshStream>(data)) data = take_mesh(std::move(data), context);
    const auto* const lattice = std::get_if<Lattice>(&data);
    const Mesh mesh = lattice != nullptr ? tessellate(*lattice) : share(std::get<Mesh>(data));
    if (lattice != nullptr) report_lattice(*lattice, context.report["lattice"]);
    describe_mesh(mesh, context);
    if (options.crossings)
      context.report["crossing_triangles"] = mesh.corners.empty() ? 0 : count_crossing_triangles(mesh);
  }
  return data;
}

}  // namespace

Stage info_stage() {
  return declare_stage(
      {.name = "info",
       .summary = "Describe a volume, or check a mesh",
       .input = Kind::anything,
       .output = Kind::anything,
       .is_report = true,
       .examples = {"kigata info study/ --above=300", "kigata info skull.stl"}},
      OptionTable<InfoOptions>()
          .add(&InfoOptions::above, {"above", "T", "Also count and locate the voxels of at least this value"})
          .add(&InfoOptions::crossings,
               {"crossings", "", "Also count the triangles that pass through another"}),
      run_info);
}

}  // namespace kigata
