#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/geometry/section/survey.h"
#include "host/methods/cut/pieces.h"
#include "pipeline/stages/common/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

struct SectionOptions {
  std::vector<double> z, plane;
  std::optional<double> every;
  std::optional<Vec3d> near;
  bool points = false;

  std::vector<Plane> given_planes() const {
    std::vector<Plane> planes;
    planes.reserve(z.size() + plane.size() / 6);
    for (const double height : z) planes.push_back({{0, 0, 1}, height});
    for (size_t i = 0; i < plane.size(); i += 6) planes.push_back(plane_from(std::span(plane).subspan(i)));
    return planes;
  }

  void check() const {
    const size_t count = given_planes().size();
    if (count == 0 && !every && !near)
      throw NamedInputError("say where to cut, with --z, --plane, --every or --near.");
    if (count > 1 && every)
      throw NamedInputError("--every repeats one plane. Give one --z or --plane, or none.");
  }
};

std::vector<Plane> planes_for(const Mesh& mesh, const SectionOptions& options) {
  std::vector<Plane> planes = options.given_planes();
  if (planes.empty()) planes.push_back({{0, 0, 1}, options.near ? options.near->z : 0});
  return options.every ? planes_through(mesh, planes[0], *options.every) : planes;
}

Json report_loop(const SectionLoop& loop, Vec3d origin, bool with_points) {
  Json entry = {{"girth_mm", loop.girth},
                {"perimeter_mm", loop.perimeter},
                {"area_mm2", loop.is_closed ? Json(std::abs(loop.area)) : Json()},
                {"closed", loop.is_closed},
                {"hole", loop.area < 0},
                {"centre", to_json_array(origin + loop.centre())}};
  for (size_t i = 0; with_points && i < loop.points.size(); ++i)
    entry["points"].push_back(to_json_array(origin + loop.points[i]));
  return entry;
}

void report_survey(const SectionSurvey& survey, std::span<const Plane> planes, Vec3d origin, bool with_points,
                   Json& report) {
  report["sections"] = Json::array();
  for (size_t i = 0; i < planes.size(); ++i) {
    Json loops = Json::array();
    for (const SectionLoop& loop : survey.sections[i])
      loops.push_back(report_loop(loop, origin, with_points));
    report["sections"].push_back(
        {{"height_mm", planes[i].height}, {"normal", to_json_array(planes[i].normal)}, {"loops", loops}});
  }
  if (!survey.slabs.empty()) report["slabs"] = Json::array();
  for (const SlabVolume& slab : survey.slabs) {
    report["slabs"].push_back({{"from_mm", slab.from},
                               {"to_mm", slab.to},
                               {"volume_ml", slab.volume ? Json(*slab.volume / 1000) : Json()}});
  }
}

Data run_section(Data data, const SectionOptions& options, Context& context) {
  const auto linked = std::make_shared<LinkedMesh>(link_triangles(take_mesh(std::move(data), context)));
  const std::vector<Plane> planes = planes_for(linked->mesh, options);
  const double seconds = 1e-9 * static_cast<double>(planes.size() * linked->mesh.triangle_count());
  const SectionSurvey survey = context.job.devices.run(seconds, [&](const Backend& backend) {
    return survey_sections(*linked, planes, options.near, backend);
  });
  report_survey(survey, planes, linked->mesh.origin, options.points, context.report);
  if (std::ranges::all_of(survey.sections, &Section::empty)) {
    const Box box = bounding_box(linked->mesh.points);
    context.job.feedback.warn(fmt::format("No plane cuts the mesh, whose z runs from {:.6g} to {:.6g}.",
                                          linked->mesh.origin.z + box.low.z,
                                          linked->mesh.origin.z + box.high.z));
  }
  // The pieces are cut only if something takes them.
  return MeshStream(
      [linked, planes](const PieceSink& sink) { sink({cut_into_pieces(linked->mesh, planes)}); });
}

}  // namespace

Stage section_stage() {
  return declare_stage(
      {.name = "section",
       .summary = "Measure girths, areas and volumes at planes, or cut a mesh into closed pieces",
       .is_report = true,
       .examples = {"kigata section limb.stl --z 120 --z 160",
                    "kigata section limb.stl --every 40 -o '{label}.stl'",
                    "kigata section skin.ply --plane 0,0,90,0,1,1 --near 60,0,90"}},
      OptionTable<SectionOptions>()
          .add(&SectionOptions::z, {"z", "H", "A horizontal plane. May be repeated", -1e12, 1e12})
          .add(&SectionOptions::plane,
               {"plane", "X,Y,Z,NX,NY,NZ", "A plane through a point, with a normal. May be repeated", -1e12,
                1e12})
          .add(&SectionOptions::every,
               {"every", "MM", "Repeat the plane at this step, through the whole mesh", 1e-9, 1e12})
          .add(&SectionOptions::near,
               {"near", "X,Y,Z", "Only the loop nearest this point. Without a plane, it is horizontal", -1e12,
                1e12})
          .add(&SectionOptions::points, {"points", "", "Also report each loop's points"}),
      run_section);
}

}  // namespace kigata
