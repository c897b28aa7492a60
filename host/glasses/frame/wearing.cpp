#include "host/glasses/frame/wearing.h"

#include <numbers>

#include "host/geometry/mesh/parts.h"
#include "host/geometry/primitives/directions.h"
#include "host/glasses/frame/arms.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

double clearance_of(std::span<const Tube> tubes, const Seat& seat, const Skin& skin) {
  return clearance_of(seated(mesh_of(tubes, 10), seat), skin);
}

/// Where the arms should run, to pass the temples without bending.
double half_width_of(const Head& head) {
  double widest = 0;
  for (const double side : {-1, 1})
    widest =
        std::max(widest, side * head.skin.hit({side * 130, 35, 5}, {-side, 0, 0}, 100).value_or(Vec3d{}).x);
  return widest + 1;
}

Seat seat_front(const Glasses& glasses, const Shape& shape, const Head& head) {
  constexpr double room = 1;
  Seat seat{{0, head.brow.y, 0}, shape.tilt * std::numbers::pi / 180};
  const Vec3d eye = (head.eyes[0] + head.eyes[1]) / 2;
  seat.shift.z = eye.z - seat(glasses.front.back_vertex).z;
  const double wanted = seat.shift.y + eye.y - shape.vertex_distance_mm - seat(glasses.front.back_vertex).y;

  const std::array tubes{glasses.rims[0], glasses.rims[1], glasses.end_pieces[0], glasses.end_pieces[1],
                         glasses.front.bridge};
  const Mesh front =
      join_surfaces(mesh_of(tubes, 10), join_surfaces(glasses.front.lenses[0], glasses.front.lenses[1]));
  // From before the nose, each step is safe because nothing is nearer than its length.
  seat.shift.y = std::min(head.brow.y, head.nose.y) - 25;
  for (int step = 0; step < 40; ++step) {
    const double free = std::min(clearance_of(seated(front, seat), head.skin) - room, wanted - seat.shift.y);
    seat.shift.y += free;
    if (std::abs(free) < 0.02) break;
  }
  return seat;
}

/// A flat oval on the side of the nose, and a stem from the rim. Both are in the head frame.
std::array<Tube, 2> pad_at(Vec3d root, const Skin& skin, double stem_radius) {
  constexpr double half_thickness = 0.9;
  const double side = root.x > 0 ? 1 : -1;
  const Vec3d contact = skin.nearest(root + Vec3d{-side * 2.5, 3.5, 0}).point;
  Vec3d normal{};
  for (const Vec3d way : {Vec3d{0, 0, 4}, {0, 0, -4}, {0, 2, 0}, {0, -2, 0}, {}})
    normal += skin.nearest(contact + way + Vec3d{side, -1, 0}).normal;
  normal = normalized(normal);
  const Vec3d along = normalized(flattened({0, 0, 1}, normal));
  const Vec3d across = cross(along, normal);

  Tube pad{{}, false, 0.5};
  for (const auto& [place, width] : {std::pair{-5.0, 1.1}, {-4.0, 3.6}, {4.0, 3.0}, {5.0, 1.0}})
    pad.rings.push_back({contact + normal * half_thickness + along * place, across * width,
                         normal * (half_thickness * (width > 2 ? 1.1 : 0.7))});
  for (int round = 0; round < 6; ++round) pad = seated(pad, {normal * -clearance_of({&pad, 1}, {}, skin)});

  const Vec3d middle = (pad.rings[1].centre + pad.rings[2].centre) / 2 + normal * (0.6 * stem_radius);
  const Vec3d way = length(middle - root) > 0.5 ? middle - root : Vec3d{0, 0.5, 0};
  const Vec3d high = normalized(flattened(along, normalized(way)));
  Tube stem = rod({root, high * (1.6 * stem_radius), normalized(cross(way, high)) * stem_radius}, way);
  return {std::move(pad), std::move(stem)};
}

}  // namespace

Tube seated(Tube tube, const Seat& seat) {
  for (TubeRing& ring : tube.rings)
    ring = {seat(ring.centre), seat.turned(ring.across), seat.turned(ring.through)};
  return tube;
}

Mesh seated(const Mesh& mesh, const Seat& seat) {
  Mesh moved = share(mesh);
  moved.points = Points::with_size(mesh.points.size());
  moved.normals = Points::with_size(mesh.normals.size());
  parallel_for(mesh.points.size(),
               [&](size_t i) { moved.points.set(i, seat(mesh.position(i)).as<float>()); });
  parallel_for(mesh.normals.size(), [&](size_t i) {
    moved.normals.set(i, seat.turned(mesh.normals[i].as<double>()).as<float>());
  });
  moved.origin = {};
  return moved;
}

double clearance_of(const Mesh& mesh, const Skin& skin) {
  std::vector<double> clearances(mesh.points.size());
  parallel_for_heavy(clearances.size(),
                     [&](size_t i) { clearances[i] = skin.nearest(mesh.position(i)).clearance; });
  return std::ranges::min(clearances);
}

std::vector<Tube> Glasses::front_tubes() const {
  return {rims[0], rims[1], front.bridge, end_pieces[0], end_pieces[1],
          pads[0], pads[1], pad_stems[0], pad_stems[1]};
}

std::vector<Tube> Glasses::all_tubes() const {
  std::vector<Tube> tubes = front_tubes();
  tubes.insert(tubes.end(), arms.begin(), arms.end());
  return tubes;
}

Glasses fit_glasses(const Design& design, const Head& head) {
  const Shape& shape = design.shape;
  Glasses glasses{.size = design.size.value_or(size_for(shape, head.pupil_distance()))};
  glasses.front =
      make_front(design, glasses.size, head.pupil_distance(), design.size ? 0 : half_width_of(head));
  glasses.rims = {glasses.front.rim, mirrored(glasses.front.rim)};
  glasses.end_pieces = {glasses.front.end_piece, mirrored(glasses.front.end_piece)};
  const Seat seat = glasses.seat = seat_front(glasses, shape, head);

  const double stem_radius =
      std::clamp(0.35 * std::min(shape.lower_width, shape.depth) * glasses.size.lens_width, 0.55, 1.0);
  for (size_t side = 0; side < 2; ++side) {
    const Vec3d root = glasses.front.pad_root;
    const auto [pad, stem] =
        pad_at(seat({side == 0 ? root.x : -root.x, root.y, root.z}), head.skin, stem_radius);
    glasses.pads[side] = seated(pad, seat.inverse());
    glasses.pad_stems[side] = seated(stem, seat.inverse());
    const TubeRing hinge = seated(glasses.end_pieces[side], seat).rings.back();
    glasses.arms[side] =
        seated(fit_arm(hinge, head.ears[side], head.skin, shape, glasses.size), seat.inverse());
  }
  return glasses;
}

FitMeasures measure_fit(const Glasses& glasses, const Head& head) {
  const auto clearance = [&](std::span<const Tube> tubes) {
    return clearance_of(tubes, glasses.seat, head.skin);
  };
  FitMeasures fit{
      .vertex_distance = head.eyes[0].y - glasses.seat(glasses.front.back_vertex).y,
      .rims = clearance(glasses.rims),
      .bridge = clearance({&glasses.front.bridge, 1}),
      .lenses = clearance_of(
          seated(join_surfaces(glasses.front.lenses[0], glasses.front.lenses[1]), glasses.seat), head.skin)};
  for (size_t side = 0; side < 2; ++side) {
    fit.temple_lengths[side] = length_of(glasses.arms[side]);
    fit.pads[side] = clearance({&glasses.pads[side], 1});
    const Mesh arm = seated(mesh_of({&glasses.arms[side], 1}, 32), glasses.seat);
    const double middle = (glasses.seat(glasses.arms[side].rings[0].centre).y + head.ears[side].y) / 2;
    for (const bool is_at_ear : {false, true}) {
      const auto is_in = [&](size_t i) { return (arm.triangle(i)[0].y > middle) == is_at_ear; };
      const Mesh part = keep_triangles(arm, parallel_select(arm.triangle_count(), is_in));
      (is_at_ear ? fit.ears : fit.temples)[side] = part.corners.empty() ? NAN : clearance_of(part, head.skin);
    }
  }
  return fit;
}

}  // namespace kigata
