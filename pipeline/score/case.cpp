#include "pipeline/score/case.h"

#include <algorithm>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/mesh/space.h"
#include "host/methods/align/move_mesh.h"
#include "host/methods/score/correspondence.h"
#include "pipeline/core/document.h"
#include "pipeline/stages/stages.h"

namespace kigata::score {
namespace {

/// As every command reads it, but in the file's own units.
Mesh read_shape(const std::filesystem::path& path) {
  return naming_file(path.string(), [&] {
    Context context(DeviceRequest::cpu);
    Data data = find_stage("read").configure(Json::object()).run(path, context);
    return std::holds_alternative<Mesh>(data) ? std::get<Mesh>(std::move(data))
                                              : take_mesh_or_points(std::move(data), context);
  });
}

LegProfile profile_from(const Json& leg) {
  const auto list = [&](const char* key) { return leg.at(key).get<std::vector<double>>(); };
  LegProfile profile{list("z"), list("girth"), list("area")};
  if (profile.heights.empty() || !std::ranges::is_sorted(profile.heights) ||
      profile.girths.size() != profile.heights.size() || profile.areas.size() != profile.heights.size())
    throw InputError("a leg needs rising heights 'z', and a 'girth' and an 'area' for each.");
  return profile;
}

Similarity similarity_from(const Json& matrix) {
  const auto rows = matrix.get<std::array<std::array<double, 4>, 4>>();
  Similarity pose{.scale = std::hypot(rows[0][0], rows[0][1], rows[0][2]),
                  .translation = {rows[0][3], rows[1][3], rows[2][3]}};
  for (size_t i = 0; i < 3; ++i) pose.rotation[i] = Vec3d{rows[i][0], rows[i][1], rows[i][2]} / pose.scale;
  constexpr double tolerance = 1e-3;
  if (!(length(cross(pose.rotation[0], pose.rotation[1]) - pose.rotation[2]) < tolerance))
    throw InputError("'to_scan' must be a rotation with one scale and a translation.");
  return pose;
}

TrueLegs read_true_legs(const std::filesystem::path& path) {
  return naming_file(path.string(), [&] {
    const Json json = parse_json(read_text(path));
    try {
      return TrueLegs{similarity_from(json.at("to_scan")),
                      json.at("legs_part_at_mm").get<double>(),
                      {profile_from(json.at("left")), profile_from(json.at("right"))}};
    } catch (const Json::exception& error) {
      throw InputError("true girths need 'to_scan', 'legs_part_at_mm', 'left' and 'right', but: {}",
                       printable(error.what(), 200));
    }
  });
}

}  // namespace

Case::Case(const CaseFiles& files)
    : scan(read_shape(files.scan)), unit_mm_(scan.unit_mm), space_(scan.space) {
  if (!files.legs.empty()) {
    legs = read_true_legs(files.legs);
    to_frame_ = legs->to_scan.inverse() * Similarity{.scale = 1 / unit_mm_};
  }
  scan = moved(in_millimetres(std::move(scan)), to_frame_);
  if (!files.the_template.empty()) the_template = in_millimetres(read_shape(files.the_template));
  if (!files.truth.empty()) truth = read_fit(files.truth);

  if (!files.template_landmarks.empty())
    template_landmarks = read_landmarks(files.template_landmarks, the_template->space);
  if (!files.landmarks.empty()) true_landmarks = read_landmarks(files.landmarks, space_);
  for (auto& [name, point] : true_landmarks) point = to_frame_(point);
}

Mesh Case::read_fit(const std::filesystem::path& path) const {
  Mesh mesh = in_space(read_shape(path), space_);
  // A GLB scan is in metres and says so. An OBJ beside it cannot say whether it kept those numbers or is in
  // millimetres, but its size tells.
  const double scan_size = bounding_box(scan.points).diagonal() / to_frame_.scale;
  const auto misfit = [&](double unit) {
    return std::abs(std::log(bounding_box(mesh.points).diagonal() * unit / scan_size));
  };
  if (mesh.unit_mm == 1 && misfit(unit_mm_) < misfit(1)) mesh.unit_mm = unit_mm_;
  mesh = with_origin(moved(in_millimetres(std::move(mesh)), to_frame_), scan.origin);
  mesh.space = Space::unknown;

  if (std::optional<Mesh> fit = the_template ? as_fit_of(mesh, *the_template) : std::nullopt)
    mesh = std::move(*fit);
  const double area = mesh.corners.empty() ? 0 : measure(mesh).area;
  if (!(area > 0 && std::isfinite(area)))
    throw NamedInputError("{}: it has no surface: neither faces with an area, nor the template's vertices.",
                          path.string());
  return mesh;
}

}  // namespace kigata::score
