#include "host/limbs/fit/leg_template.h"

#include <nlohmann/json.hpp>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/files/output_file.h"
#include "host/base/process/module.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/meshes/read_mesh.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/point_search.h"

namespace kigata {
namespace {

constexpr int landmarks_version = 1;
constexpr size_t most_template_triangles = 300'000;

void check_template(const LinkedMesh& linked) {
  if (!linked.defects.is_manifold())
    throw InputError("a template must be a manifold, and this has {}.", linked.defects.describe());
  if (linked.mesh.triangle_count() > most_template_triangles)
    throw InputError("a template may have {} triangles. Simplify it.", most_template_triangles);
}

}  // namespace

Mesh in_halves(const Mesh& mesh) {
  if (mesh.parts.size() == 2 && mesh.parts[0].name == side_names[0] && mesh.parts[1].name == side_names[1])
    return share(mesh);
  Mesh halves{.points = mesh.points.clone(), .corners = HostBuffer<uint32_t>(mesh.corners.size())};
  uint32_t count = 0;
  for (size_t side = 0; side < 2; ++side) {
    halves.parts.push_back({side_names[side], std::nullopt, count});
    for (size_t i = 0; i < mesh.triangle_count(); ++i) {
      const auto [a, b, c] = mesh.triangle(i);
      if ((a.x + b.x + c.x > 0) == (side == 0))
        std::copy_n(&mesh.corners[3 * i], 3, &halves.corners[size_t{3} * count++]);
    }
  }
  return halves;
}

Landmarks read_landmarks(const std::filesystem::path& path) {
  return naming_file(path.string(), [&] {
    const HostBuffer<char> bytes = InputFile(path).read_all();
    std::string decoded;
    try {
      const auto json = nlohmann::json::parse(decode_text(bytes_in(bytes), decoded));
      if (json.value("version", landmarks_version) > landmarks_version)
        throw InputError("it is from a newer Kigata. Upgrade to read it.");
      Landmarks landmarks;
      for (const auto& [name, xyz] : json.at("landmarks").get<std::map<std::string, std::array<double, 3>>>())
        landmarks[name] = {xyz[0], xyz[1], xyz[2]};
      return landmarks;
    } catch (const nlohmann::json::exception& error) {
      throw InputError(R"(landmarks are written as {{"landmarks": {{"left_heel": [x, y, z]}}}}, but: {})",
                       printable(error.what(), 200));
    }
  });
}

void write_landmarks(const Landmarks& landmarks, const std::filesystem::path& path) {
  nlohmann::json json{{"version", landmarks_version}};
  for (const auto& [name, point] : landmarks) json["landmarks"][name] = {point.x, point.y, point.z};
  OutputFile file(path);
  file.append(json.dump(1) + "\n");
  file.commit();
}

LegTemplate read_template(const std::filesystem::path& path, const Backend& backend, Feedback& feedback) {
  return naming_file(path.string(), [&] {
    const Mesh given = with_origin(in_millimetres(read_mesh(path, feedback)), {});
    if (given.corners.empty()) throw InputError("a template needs faces, and this has only points.");
    const LinkedMesh linked = link_triangles(given);
    check_template(linked);
    LegTemplate result{in_halves(linked.mesh), {}, find_stance(sampled_cloud(linked.mesh, 30'000))};
    if (!result.stance.fork || result.stance.feet[0].axis.imag() > -0.5) {
      throw InputError(
          "a template must reach the hips, and stand on z = 0 in millimetres, facing -y with its legs "
          "apart.");
    }
    const std::filesystem::path beside = std::filesystem::path(path).replace_extension(".json");
    const PointSearch vertices(backend, result.mesh.points);
    for (const auto& [name, point] : std::filesystem::exists(beside) ? read_landmarks(beside) : Landmarks()) {
      result.landmarks[name] = vertices.nearest(points_from(std::array{point.as<float>()}))[0].index;
      if (result.landmarks[name] == Neighbour::none)
        throw InputError("its landmark '{}' is nowhere near it.", printable(name));
    }
    return result;
  });
}

std::filesystem::path default_template() { return module_folder() / "legs.obj"; }

std::vector<uint8_t> sides_of(const Mesh& halves) {
  std::vector<uint8_t> sides(halves.points.size(), 0);
  for (size_t corner = size_t{3} * halves.parts[1].first_triangle; corner < halves.corners.size(); ++corner)
    sides[halves.corners[corner]] = 1;
  return sides;
}

}  // namespace kigata
