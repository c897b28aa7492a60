#include "host/limbs/fit/limb_template.h"

#include "host/base/feedback/errors.h"
#include "host/base/process/module.h"
#include "host/base/text/text.h"
#include "host/formats/landmarks/landmarks.h"
#include "host/formats/meshes/read_mesh.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/point_search.h"
#include "host/limbs/scan/coarse_cloud.h"
#include "kernels/backend/cpu_backend.h"

namespace kigata::limbs {
namespace {

constexpr size_t most_template_triangles = 300'000;

Mesh read_manifold(const std::filesystem::path& path, Feedback& feedback) {
  const Mesh given = with_origin(in_millimetres(read_mesh(path, feedback)), {});
  if (given.corners.empty()) throw InputError("a template needs faces, and this has only points.");
  LinkedMesh linked = link_triangles(given);
  if (!linked.defects.is_manifold())
    throw InputError("a template must be a manifold, and this has {}.", linked.defects.describe());
  if (linked.mesh.triangle_count() > most_template_triangles)
    throw InputError("a template may have {} triangles. Simplify it.", most_template_triangles);
  return std::move(linked.mesh);
}

Landmarks landmarks_beside(const std::filesystem::path& path) {
  const std::filesystem::path beside = std::filesystem::path(path).replace_extension(".json");
  return std::filesystem::exists(beside) ? read_landmarks(beside) : Landmarks();
}

/// A template is read like any scan, and then put back in its own frame, which differs only by a shift.
Anatomy anatomy_of_legs(const Mesh& mesh) {
  const auto refusal = [] {
    return InputError(
        "a template must reach the hips, and stand on z = 0 in millimetres, facing -y with its legs apart.");
  };
  try {
    Anatomy anatomy = find_anatomy(mesh, std::span(all_limbs).first(2),
                                   {1, Vec3d{0, 0, 1}, Vec3d{0, -1, 0}, 0}, cpu_backend());
    const auto faces_front = [](const Limb& leg) { return leg.foot && leg.foot->sole.x.y < -0.5; };
    if (anatomy.trunk && std::ranges::all_of(anatomy.limbs, faces_front)) return anatomy;
  } catch (const InputError&) {
    throw refusal();
  }
  throw refusal();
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

LimbTemplate read_leg_template(const std::filesystem::path& given, Feedback& feedback) {
  const std::filesystem::path path = given.empty() ? module_folder() / "legs.obj" : given;
  return naming_file(path.string(), [&] {
    const Mesh halves = in_halves(read_manifold(path, feedback));
    Anatomy anatomy = anatomy_of_legs(halves);
    LimbTemplate model{share(halves), {}, std::move(anatomy.limbs), std::move(anatomy.trunk)};
    model.mesh.points = Points::with_size(halves.points.size());
    for (size_t i = 0; i < halves.points.size(); ++i)
      model.mesh.points.set(i, anatomy.frame.to_body(halves.position(i)).as<float>());

    const PointSearch vertices(cpu_backend(), halves.points);
    for (const auto& [name, point] : landmarks_beside(path)) {
      model.landmarks[name] = vertices.nearest(points_from(std::array{point.as<float>()}))[0].index;
      if (model.landmarks[name] == Neighbour::none)
        throw InputError("its landmark '{}' is nowhere near it.", printable(name));
    }
    return model;
  });
}

LimbTemplate read_arm_template(Feedback& feedback) {
  const std::filesystem::path path = module_folder() / "arm.obj";
  return naming_file(path.string(), [&] {
    LimbTemplate model{read_manifold(path, feedback)};
    model.mesh.parts = {{"arm"}};
    const Landmarks joints = landmarks_beside(path);
    const double forearm = joints.at("elbow").z;
    Limb arm{.name = {LimbKind::arm, 0},
             .far_end = FarEnd::extremity,
             .axis = {joints.at("elbow"), forearm},
             .size = forearm,
             .root = {forearm * (1 + armpit_to_forearm_length.mean)},
             .fingertip = joints.at("fingertip")};
    const Station elbow{.centre = arm.axis.joint, .radius = forearm / 6, .coverage = 1};
    outline_limb(arm, std::array{elbow}, CloudIndex(coarse_cloud(overview_of(model.mesh, cpu_backend()), 1)));
    model.limbs = {arm};
    return model;
  });
}

std::vector<uint8_t> part_of_each_vertex(const Mesh& mesh) {
  std::vector<uint8_t> parts(mesh.points.size(), 0);
  for (size_t part = 1; part < mesh.parts.size(); ++part) {
    for (size_t corner = size_t{3} * mesh.parts[part].first_triangle;
         corner < size_t{3} * mesh.end_of_part(part); ++corner)
      parts[mesh.corners[corner]] = static_cast<uint8_t>(part);
  }
  return parts;
}

}  // namespace kigata::limbs
