#include "pipeline/stages/common/lattice_data.h"

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "pipeline/core/document.h"
#include "pipeline/core/option_table.h"
#include "pipeline/stages/common/shared_options.h"

namespace kigata {
namespace {

constexpr std::array mode_names{"paint", "snap", "move", "split"};

struct FeatureKeys {
  std::string name, mode;
  Document points, screen, camera;
  std::vector<double> box;
  double radius = 0;
  double weight = Emphasis{}.weight;
  bool closed = false, sharp = false, lock = false;
};

FeatureKeys feature_keys(const Json& given) {
  return OptionTable<FeatureKeys>()
      .add(&FeatureKeys::name, {"name"})
      .add(&FeatureKeys::mode, {.name = "mode", .choices = {mode_names.begin(), mode_names.end()}})
      .add(&FeatureKeys::points, {"points"})
      .add(&FeatureKeys::screen, {"screen"})
      .add(&FeatureKeys::camera, {"camera"})
      .add(&FeatureKeys::box, {"box", "[[X,Y,Z],[X,Y,Z]]", "", -1e12, 1e12, 6})
      .add(&FeatureKeys::radius, {"radius", "", "", 0, 1e6})
      .add(&FeatureKeys::weight, {"weight", "", "", 1e-3, 1e6})
      .add(&FeatureKeys::closed, {"closed"})
      .add(&FeatureKeys::sharp, {"sharp"})
      .add(&FeatureKeys::lock, {"lock"})
      .as_keys()
      .parse(given);
}

PenCamera parse_camera(const Json& given) {
  const PenCamera camera =
      OptionTable<PenCamera>()
          .add(&PenCamera::eye,
               {.name = "eye", .placeholder = "[X,Y,Z]", .least = -1e12, .most = 1e12, .is_required = true})
          .add(
              &PenCamera::target,
              {.name = "target", .placeholder = "[X,Y,Z]", .least = -1e12, .most = 1e12, .is_required = true})
          .add(&PenCamera::up, {"up", "[X,Y,Z]", "", -1e12, 1e12})
          .add(&PenCamera::width, {.name = "width", .least = 1, .most = 1e5, .is_required = true})
          .add(&PenCamera::height, {.name = "height", .least = 1, .most = 1e5, .is_required = true})
          .add(&PenCamera::field_of_view, {"fov", "", "", 0.01, 170})
          .add(&PenCamera::view_height, {"view_height", "", "", 1e-9, 1e9})
          .as_keys()
          .parse(given);
  if ((camera.field_of_view > 0) == (camera.view_height > 0))
    throw InputError("give one of 'fov' and 'view_height'.");
  if (!(length(cross(camera.target - camera.eye, camera.up)) > 0))
    throw InputError("it must look somewhere, and not along 'up'.");
  return camera;
}

std::vector<Vec3d> parse_points(const Json& given, bool is_on_screen) {
  const Option option{.name = is_on_screen ? "screen" : "points",
                      .placeholder = is_on_screen ? "[[X,Y],...]" : "[[X,Y,Z],...]",
                      .least = -1e12,
                      .most = 1e12,
                      .count = is_on_screen ? 2U : 3U,
                      .is_key = true};
  std::vector<Vec3d> points;
  for (const Json& item : given) {
    std::vector<double> numbers;
    parse_option(option, item, numbers);
    points.push_back({numbers[0], numbers[1], is_on_screen ? 0 : numbers[2]});
  }
  if (points.empty())
    throw InputError("it has no points. Give 'points', 'screen' with a 'camera', or a 'box'.");
  return points;
}

void add_feature(const Json& given, StrokeMode usual_mode, Features& features) {
  const FeatureKeys keys = feature_keys(given.is_array() ? Json{{"points", given}} : given);
  const Emphasis emphasis{keys.weight, keys.lock};
  if (given.count("points") + given.count("screen") + given.count("box") > 1)
    throw InputError("give only one of 'points', 'screen' and 'box'.");
  if (!keys.box.empty()) {
    features.regions.push_back({box_from(keys.box), emphasis});
    return;
  }
  const bool is_on_screen = given.contains("screen");
  if (is_on_screen != given.contains("camera")) throw InputError("'screen' and 'camera' go together.");
  PenStroke stroke{
      .name =
          keys.name.empty() ? fmt::format("line {}", features.strokes.size() + 1) : printable(keys.name, 200),
      .points = parse_points(is_on_screen ? keys.screen.given : keys.points.given, is_on_screen),
      .mode = keys.mode.empty()
                  ? usual_mode
                  : static_cast<StrokeMode>(std::ranges::find(mode_names, keys.mode) - mode_names.begin()),
      .radius = keys.radius,
      .is_closed = keys.closed,
      .is_sharp = keys.sharp,
      .emphasis = emphasis};
  if (is_on_screen) within("camera", [&] { stroke.camera = parse_camera(keys.camera.given); });
  features.strokes.push_back(std::move(stroke));
}

}  // namespace

Features parse_features(const Json& given, StrokeMode usual_mode) {
  const bool is_point_list = given.is_array() && !given.empty() && given[0].is_array() && !given[0].empty() &&
                             given[0][0].is_primitive();
  const Json items = given.is_array() && !is_point_list ? given : Json::array({given});
  Features features;
  for (size_t i = 0; i < items.size(); ++i)
    within(fmt::format("feature {}", i + 1), [&] { add_feature(items[i], usual_mode, features); });
  return features;
}

void report_lattice(const Lattice& lattice, Json& report) {
  size_t quads = 0;
  for (size_t face = 0; face < lattice.cage.face_count(); ++face)
    quads += lattice.cage.face(face).size() == 4 ? 1U : 0U;
  report["vertices"] = lattice.cage.points.size();
  report["faces"] = lattice.cage.face_count();
  report["quads"] = quads;
  report["patches"] = lattice.patch_count();
  for (const FeatureLine& line : lattice.lines) {
    const auto chains = chains_of(line);
    report["lines"].push_back({{"name", line.name},
                               {"edges", line.edges.size()},
                               {"closed", chains.size() == 1 && chains[0].front() == chains[0].back()}});
  }
}

Json describe_distances(const Distances& distances, double diagonal) {
  return {{"mean_mm", distances.mean},
          {"rms_mm", distances.rms},
          {"max_mm", distances.max},
          {"mean_percent", 100 * distances.mean / diagonal},
          {"rms_percent", 100 * distances.rms / diagonal},
          {"max_percent", 100 * distances.max / diagonal}};
}

}  // namespace kigata
