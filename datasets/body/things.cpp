#include "datasets/body/things.h"

#include <algorithm>
#include <utility>

#include "datasets/body/body_solid.h"
#include "datasets/body/motion.h"
#include "host/geometry/mesh/point_search.h"
#include "host/geometry/primitives/directions.h"

namespace kigata::datasets {
namespace {

constexpr int cylinder_sides = 32;

/// `base` is a convex polygon, anticlockwise as seen from where `rise` points.
Mesh mesh_prism(const std::vector<Vec3d>& base, Vec3d rise) {
  std::vector<Vec3f> points;
  for (const Vec3d corner : base)
    points.insert(points.end(), {corner.as<float>(), (corner + rise).as<float>()});
  const auto count = static_cast<uint32_t>(points.size());
  std::vector<uint32_t> corners;
  for (uint32_t low = 0; low < count; low += 2) {
    const uint32_t next = (low + 2) % count;
    corners.insert(corners.end(), {low, next, next + 1, low, next + 1, low + 1});
    if (low != 0 && next != 0) corners.insert(corners.end(), {0, next, low, 1, low + 1, next + 1});
  }
  Mesh mesh{.points = points_from(points), .corners = HostBuffer<uint32_t>(corners.size())};
  std::ranges::copy(corners, mesh.corners.begin());
  return mesh;
}

Mesh mesh_thing(const Thing& thing) {
  if (thing.radius == 0) {
    const Vec3d low = min(thing.from, thing.to);
    const Vec3d high = max(thing.from, thing.to);
    return mesh_prism({low, {high.x, low.y, low.z}, {high.x, high.y, low.z}, {low.x, high.y, low.z}},
                      {0, 0, high.z - low.z});
  }
  const Vec3d axis = normalized(thing.to - thing.from);
  std::vector<Vec3d> base(cylinder_sides);
  for (size_t i = 0; i < base.size(); ++i) {
    const Motion turn = Motion::turn(axis, 360.0 * static_cast<double>(i) / cylinder_sides);
    base[i] = thing.from + turn.rotate(perpendicular(axis)) * thing.radius;
  }
  return mesh_prism(base, thing.to - thing.from);
}

/// A slab on four posts that reach down to `floor`.
Things table(const Box& slab, double floor, double post_radius) {
  Things things{{slab.low, slab.high}};
  const double inset = 2 * post_radius;
  for (const double x : {slab.low.x + inset, slab.high.x - inset}) {
    for (const double y : {slab.low.y + inset, slab.high.y - inset})
      things.push_back({{x, y, floor}, {x, y, slab.low.z}, post_radius});
  }
  return things;
}

/// From the midline to just outside a standing figure's hips and feet.
double clear_of_legs(const Figure& figure) {
  return (figure.hip_x() + 175 + figure.build.fat) * figure.scale;
}

}  // namespace

Mesh mesh_things(const Things& things) {
  std::vector<Mesh> meshes(things.size());
  std::ranges::transform(things, meshes.begin(), mesh_thing);
  return join(std::move(meshes));
}

Things wall_behind(const Figure& figure) {
  const double face = TrunkSolid(figure).buttock_depth() * figure.scale + 250;
  // It has no thickness, so that cameras behind it see no second face.
  return {{{-500, face, 0}, {500, face, 2000}}};
}

Things chair_under(const Figure& figure) {
  const Box seat = BodySolid(figure).seat();
  Things things = table(seat, 0, 14);
  things.push_back(
      {{seat.low.x, seat.high.y - 25, seat.high.z}, seat.high + Vec3d{0, 0, 420 * figure.scale}});
  return things;
}

Things couch_under(const Figure& figure) {
  Things things = table({{-340, -1050, -80}, {340, 1000, 0}}, -600, 25);
  // A heel that is lower than this rests on the couch itself.
  constexpr double least_lift = 40;
  for (const auto& [name, place] : figure.landmarks()) {
    if (name.ends_with("_heel") && place.z > least_lift)
      things.push_back({{place.x - 70, place.y - 60, 0}, {place.x + 70, place.y + 20, place.z}});
  }
  return things;
}

Things stick_beside(const Figure& figure, size_t side) {
  const double out = clear_of_legs(figure);
  return {
      {mirrored({out + 50, -130, 0}, side), mirrored({out - 30, -50, hip_height * figure.scale}, side), 11}};
}

Things walking_frame_round(const Figure& figure) {
  constexpr double tube = 12;
  constexpr double front = -380;
  const double out = clear_of_legs(figure);
  const double grip = hip_height * figure.scale;
  Things things;
  for (const double x : {-out, out}) {
    for (const double y : {front, 30.0}) things.push_back({{x, y, 0}, {x, y, grip}, tube});
    for (const double z : {0.45 * grip, grip}) things.push_back({{x, front, z}, {x, 30, z}, tube});
  }
  for (const double z : {0.6 * grip, grip}) things.push_back({{-out, front, z}, {out, front, z}, tube});
  return things;
}

Things turntable() { return {{{0, -50, -70}, {0, -50, 0}, 340}}; }

}  // namespace kigata::datasets
