#include <cmath>

#include "host/cut/pieces.h"
#include "host/section/sections.h"
#include "host/support/errors.h"
#include "pipeline/stages/shared_options.h"
#include "pipeline/stages/stages.h"

namespace kigata {
namespace {

constexpr double most_planes = 20'000;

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
  if (!options.every) return planes;

  const Plane first = planes[0];
  Interval steps{INFINITY, -INFINITY};
  for (size_t i = 0; i < mesh.points.size(); ++i) {
    const double step = (dot(first.normal, mesh.position(i)) - first.height) / *options.every;
    steps = {std::min(steps.low, step), std::max(steps.high, step)};
  }
  if (steps.high - steps.low > most_planes)
    throw InputError("--every {:g} would make more than {} sections of it. Give a longer step.",
                     *options.every, most_planes);
  planes.clear();
  for (int i = 0; std::ceil(steps.low) + i <= steps.high; ++i)
    planes.push_back({first.normal, first.height + (std::ceil(steps.low) + i) * *options.every});
  return planes;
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

/// Between neighbouring planes, if all are parallel.
void report_volumes(const LinkedMesh& linked, std::span<const Plane> planes, const Backend& backend,
                    Json& report) {
  if (planes.size() < 2 ||
      std::ranges::any_of(planes, [&](const Plane& plane) { return plane.normal != planes[0].normal; }))
    return;
  std::vector<double> heights;
  for (const Plane& plane : planes) heights.push_back(plane.height);
  std::ranges::sort(heights);
  const std::vector<double> volumes = volumes_up_to(linked.mesh, planes[0].normal, heights, backend);
  const std::vector<bool> is_closed = are_closed_between(linked, planes[0].normal, heights);
  const double shift = dot(planes[0].normal, linked.mesh.origin);
  for (size_t i = 1; i < heights.size(); ++i) {
    report["slabs"].push_back(
        {{"from_mm", heights[i - 1] + shift},
         {"to_mm", heights[i] + shift},
         {"volume_ml", is_closed[i - 1] ? Json((volumes[i] - volumes[i - 1]) / 1000) : Json()}});
  }
}

Json report_sections(const LinkedMesh& linked, std::vector<Plane> planes, const SectionOptions& options,
                     const Backend& backend) {
  const Vec3d origin = linked.mesh.origin;
  Json report = {{"sections", Json::array()}};
  for (Plane& plane : planes) {
    report["sections"].push_back(
        {{"height_mm", plane.height}, {"normal", to_json_array(plane.normal)}, {"loops", Json::array()}});
    plane.height -= dot(plane.normal, origin);
  }
  std::vector<Section> sections =
      options.near ? std::vector<Section>(planes.size()) : cut_sections(linked.mesh, planes, backend);
  for (size_t i = 0; i < planes.size(); ++i) {
    if (auto loop = options.near ? walk_section(linked, planes[i], *options.near - origin) : std::nullopt)
      sections[i].push_back(std::move(*loop));
    for (const SectionLoop& loop : sections[i])
      report["sections"][i]["loops"].push_back(report_loop(loop, origin, options.points));
  }
  if (!options.near) report_volumes(linked, planes, backend, report);
  return report;
}

Data run_section(Data data, const SectionOptions& options, Context& context) {
  const auto linked = std::make_shared<LinkedMesh>(link_triangles(take_mesh(std::move(data), context)));
  const std::vector<Plane> planes = planes_for(linked->mesh, options);
  const double seconds = 1e-9 * static_cast<double>(planes.size() * linked->mesh.triangle_count());
  context.report.update(context.job.devices.run(
      seconds, [&](const Backend& backend) { return report_sections(*linked, planes, options, backend); }));
  if (std::ranges::all_of(context.report["sections"],
                          [](const Json& section) { return section["loops"].empty(); })) {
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
