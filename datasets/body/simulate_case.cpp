#include "datasets/body/simulate_case.h"

#include <nlohmann/json.hpp>

#include "host/base/files/output_file.h"
#include "host/formats/meshes/write_mesh.h"

namespace kigata::datasets {
namespace {

/// For an adult. Flat triangles of this size take about 0.2 mm off a girth.
constexpr double case_mesh_step = 4;

nlohmann::json json_of(Vec3d point) { return {point.x, point.y, point.z}; }

}  // namespace

SimulatedCase simulate_case(const CaseSetup& setup) {
  const Figure& figure = setup.figure;
  const double step = case_mesh_step * figure.scale;
  SimulatedCase result{.skin = figure.skin(step), .stands = figure.support == Support::feet};
  const bool is_dressed = figure.wears_shoes || figure.garment != Garment::none;
  result.scan = simulate_scan(is_dressed ? figure.mesh(step) : share(result.skin), setup.scanner);

  const Motion to_scan = setup.scanner.to_scan();
  for (size_t i = 0; i < result.skin.points.size(); ++i)
    result.skin.points.set(i, to_scan.apply(result.skin.position(i)).as<float>());
  const BodySolid solid(figure);
  for (const std::string& name : setup.limbs) {
    TrueLimb& limb = result.limbs[name] = solid.limbs().at(name);
    for (Vec3d& joint : limb.joints) joint = to_scan.apply(joint);
    if (limb.residual_tip) limb.residual_tip = to_scan.apply(*limb.residual_tip);
  }
  for (const auto& [name, place] : solid.landmarks()) result.landmarks[name] = to_scan.apply(place);
  result.crotch = result.landmarks.at("crotch");
  return result;
}

void write_case(const SimulatedCase& simulated, const std::filesystem::path& path) {
  const auto beside = [&](const char* ending) {
    return std::filesystem::path(path).replace_extension(ending);
  };
  Job job;
  write_mesh(simulated.scan, path, job);
  write_mesh(simulated.skin, beside(".truth.stl"), job);
  write_landmarks(simulated.landmarks, beside(".landmarks.json"));

  nlohmann::json truth{{"version", 1}, {"crotch", json_of(simulated.crotch)}, {"stands", simulated.stands}};
  for (const auto& [name, limb] : simulated.limbs) {
    for (const Vec3d joint : limb.joints) truth["limbs"][name]["joints"].push_back(json_of(joint));
    if (limb.residual_tip) truth["limbs"][name]["residual_tip"] = json_of(*limb.residual_tip);
  }
  OutputFile file(beside(".truth.json"));
  file.append(truth.dump(1) + "\n");
  file.commit();
}

}  // namespace kigata::datasets
