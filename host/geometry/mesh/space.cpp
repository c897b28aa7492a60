#include "host/geometry/mesh/space.h"

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

template <class T>
Vec3<T> half_turn_about_z(Vec3<T> vector) {
  return {0 - vector.x, 0 - vector.y, vector.z};  // Subtracting makes no negative zero.
}

Points half_turn_about_z(const Points& points) {
  Points turned = Points::with_size(points.size());
  parallel_for(points.size(), [&](size_t i) { turned.set(i, half_turn_about_z(points[i])); });
  return turned;
}

}  // namespace

Mesh in_space(Mesh mesh, Space space) {
  if (space == Space::unknown || mesh.space == Space::unknown || mesh.space == space) return mesh;
  mesh.points = half_turn_about_z(mesh.points);
  mesh.normals = half_turn_about_z(mesh.normals);
  mesh.origin = half_turn_about_z(mesh.origin);
  mesh.space = space;
  return mesh;
}

std::string_view space_mark(Space space) {
  if (space == Space::unknown) return "";
  return space == Space::lps ? "SPACE=LPS" : "SPACE=RAS";
}

Space space_named_in(std::string_view comment) {
  for (const Space space : {Space::lps, Space::ras}) {
    if (comment.find(space_mark(space)) != std::string_view::npos) return space;
  }
  return Space::unknown;
}

}  // namespace kigata
