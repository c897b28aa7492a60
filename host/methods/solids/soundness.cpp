#include "host/methods/solids/soundness.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/mesh/parts.h"
#include "host/geometry/primitives/triangle_maths.h"
#include "host/geometry/rays/crossings.h"
#include "host/geometry/shells/shells.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The shortest move that parts two triangles. By the separating axis theorem it is along a normal, or square
/// to an edge of each.
double penetration_depth(const Triangle<double>& a, const Triangle<double>& b) {
  double depth = INFINITY;
  const auto try_axis = [&](Vec3d axis) {
    if (length(axis) == 0) return;
    const auto extent = [&](const Triangle<double>& t) {
      return std::ranges::minmax({dot(t[0] - a[0], axis), dot(t[1] - a[0], axis), dot(t[2] - a[0], axis)});
    };
    depth = std::min(depth,
                     std::min(extent(a).max - extent(b).min, extent(b).max - extent(a).min) / length(axis));
  };
  try_axis(area_vector(a));
  try_axis(area_vector(b));
  for (size_t i = 0; i < 3; ++i) {
    for (size_t k = 0; k < 3; ++k) try_axis(cross(a[(i + 1) % 3] - a[i], b[(k + 1) % 3] - b[k]));
  }
  return depth;
}

/// Whether there is solid behind a shell and none before it. Then, from the middle of its largest triangle,
/// all the others fill half of the sphere. Van Oosterom and Strackee, "The Solid Angle of a Plane Triangle".
bool bounds_the_solid(const Mesh& closed, const Shells& found, uint32_t shell) {
  const auto size_of = [&](size_t i) {
    return found.of_vertex[closed.corners[3 * i]] == shell ? length(area_vector(closed.triangle(i))) : -1;
  };
  size_t own = 0;
  for (size_t i = 1; i < closed.triangle_count(); ++i) own = size_of(i) > size_of(own) ? i : own;
  const Triangle<double> face = in_double(closed.triangle(own));
  const Vec3d eye = (face[0] + face[1] + face[2]) / 3;
  const double solid_angle = parallel_reduce(closed.triangle_count(), 0.0, [&](size_t i) {
    const Triangle<double> t = in_double(closed.triangle(i));
    const Vec3d a = normalized(t[0] - eye);
    const Vec3d b = normalized(t[1] - eye);
    const Vec3d c = normalized(t[2] - eye);
    return i == own ? 0 : 2 * std::atan2(dot(a, cross(b, c)), 1 + dot(a, b) + dot(b, c) + dot(c, a));
  });
  return std::abs(solid_angle - 2 * std::numbers::pi) < 1;
}

/// Whether each shell faces outward unless it lies directly within one that does.
bool shells_alternate(const Mesh& closed) {
  if (connected_components(closed).count == 1) return true;
  // `find_shells` looks for parents only if some shell faces inward, so the signs are reversed here.
  const Shells found = find_shells({turned_inside_out(closed), {}, {}});
  for (uint32_t i = 0; i < found.shells.size(); ++i) {
    const Shell& shell = found.shells[i];
    const bool is_in_solid = shell.parent != Shell::none && found.shells[shell.parent].measures.volume < 0;
    // The parent can be wrong where shells touch, so a suspect gets the slow test.
    if ((shell.measures.volume > 0) != is_in_solid && !bounds_the_solid(closed, found, i)) return false;
  }
  return true;
}

}  // namespace

double coordinate_rounding(const Mesh& mesh) {
  const Box box = bounding_box(mesh.points);
  const double reach = std::max(largest(max(abs(box.low), abs(box.high))), 1e-20);
  return std::ldexp(std::numeric_limits<float>::epsilon(), std::ilogb(reach));
}

bool crosses_itself(const Mesh& mesh) {
  // Twice the move by which `separate_coincident_vertices` may part two vertices in its first step.
  constexpr double roundings = 32;
  const double tolerance = roundings * coordinate_rounding(mesh);
  return std::ranges::any_of(find_crossings(mesh), [&](const TrianglePair& pair) {
    return penetration_depth(in_double(mesh.triangle(pair[0])), in_double(mesh.triangle(pair[1]))) >
           tolerance;
  });
}

Soundness examine_solid(const Mesh& mesh) {
  LinkedMesh linked = link_triangles(mesh);
  if (!linked.defects.is_closed() || linked.defects.tangled_edges > 0)
    return {.fault = "has " + linked.defects.describe()};
  const double volume = measure(linked.mesh).volume;
  if (crosses_itself(linked.mesh)) return {.fault = "crosses itself"};
  if (volume == 0) return {.fault = "encloses nothing"};
  Mesh solid = volume > 0 ? std::move(linked.mesh) : turned_inside_out(linked.mesh);
  if (!shells_alternate(solid))
    return {.fault = "has a shell that faces the wrong way, or one within another"};
  return {.solid = std::move(solid), .was_inside_out = volume < 0};
}

}  // namespace kigata
