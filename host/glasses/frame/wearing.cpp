// The paper scales the front to the eyes, tilts it and stretches the arms to the ears (Ogihara and Kato,
// section 5), without regard to collisions. Here the front then slides back from before the nose until it
// reaches its vertex distance or is just clear of the face. The pads and the arms are shaped in the head
// frame, against the skin, and are moved back into the frame's own coordinates.
//
// Lengths are in mm, and the constants were chosen by trial.
#include "host/glasses/frame/wearing.h"

#include <numbers>

#include "host/geometry/mesh/parts.h"
#include "host/geometry/primitives/directions.h"
#include "host/glasses/frame/arms.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Along each patch edge, when tubes are tessellated to be measured against the skin.
constexpr uint32_t clearance_segments = 10;

double clearance_of(std::span<const Tube> tubes, const Placement& placement, const Skin& skin) {
  return clearance_of(placed(mesh_of(tubes, clearance_segments), placement), skin);
}

/// The distance from the mid-plane at which the arms pass the wider temple without bending.
double half_width_of(const Head& head) {
  constexpr Vec3d ray_start{130, 35, 5};  // Outside the head, beside the temple.
  constexpr double ray_reach = 100;
  constexpr double gap = 1;
  double widest = 0;
  for (const double side : {-1, 1})
    widest = std::max(
        widest, side * head.skin.hit({side * ray_start.x, ray_start.y, ray_start.z}, {-side, 0, 0}, ray_reach)
                           .value_or(Vec3d{})
                           .x);
  return widest + gap;
}

/// Tilts the front, levels its optical centres with the eyes, and slides it back as far as it may go.
Placement place_front(const Glasses& glasses, const Shape& shape, const Head& head) {
  constexpr double room = 1;             // The least clearance from the face.
  constexpr double start_distance = 25;  // Before the brow and the nose.
  constexpr int most_steps = 40;
  constexpr double precision = 0.02;
  Placement placement{{0, head.brow.y, 0}, shape.tilt * std::numbers::pi / 180};
  const Vec3d eye = (head.eyes[0] + head.eyes[1]) / 2;
  placement.shift.z = eye.z - placement(glasses.front.back_vertex).z;
  const double wanted =
      placement.shift.y + eye.y - shape.vertex_distance_mm - placement(glasses.front.back_vertex).y;

  const std::array tubes{glasses.rims[0], glasses.rims[1], glasses.end_pieces[0], glasses.end_pieces[1],
                         glasses.front.bridge};
  const Mesh front = join_surfaces(mesh_of(tubes, clearance_segments),
                                   join_surfaces(glasses.front.lenses[0], glasses.front.lenses[1]));
  // Conservative advancement: a step no longer than the clearance cannot pass through the skin.
  placement.shift.y = std::min(head.brow.y, head.nose.y) - start_distance;
  for (int step = 0; step < most_steps; ++step) {
    const double free =
        std::min(clearance_of(placed(front, placement), head.skin) - room, wanted - placement.shift.y);
    placement.shift.y += free;
    if (std::abs(free) < precision) break;
  }
  return placement;
}

/// A nose pad, which is a flat oval that touches the side of the nose, and the stem that joins it to the rim
/// at `root`. All are in the head frame.
std::array<Tube, 2> pad_at(Vec3d root, const Skin& skin, double stem_radius) {
  constexpr double half_thickness = 0.9;
  constexpr double inwards = 2.5;  // From the root to where the skin is sought.
  constexpr double backwards = 3.5;
  constexpr double pad_dome = 0.5;
  // The pad's four rings, from bottom to top: the place of each along the pad, and its half-width.
  constexpr std::array<std::pair<double, double>, 4> outline{
      {{-5.0, 1.1}, {-4.0, 3.6}, {4.0, 3.0}, {5.0, 1.0}}};
  constexpr int settling_rounds = 6;
  constexpr double shortest_stem = 0.5;
  constexpr double stem_aspect = 1.6;  // Its section's height over its width.
  const double side = root.x > 0 ? 1 : -1;
  const Vec3d contact = skin.nearest(root + Vec3d{-side * inwards, backwards, 0}).point;
  // The skin's normal is averaged over about the pad's extent.
  Vec3d normal{};
  for (const Vec3d offset : {Vec3d{0, 0, 4}, {0, 0, -4}, {0, 2, 0}, {0, -2, 0}, {}})
    normal += skin.nearest(contact + offset + Vec3d{side, -1, 0}).normal;
  normal = normalized(normal);
  const Vec3d along = normalized(flattened({0, 0, 1}, normal));
  const Vec3d across = cross(along, normal);

  Tube pad{{}, false, pad_dome};
  // The wide inner rings are thicker than the narrow ones at the ends.
  for (const auto& [place, width] : outline)
    pad.rings.push_back({contact + normal * half_thickness + along * place, across * width,
                         normal * (half_thickness * (width > 2 ? 1.1 : 0.7))});
  for (int round = 0; round < settling_rounds; ++round)
    pad = placed(pad, {normal * -clearance_of({&pad, 1}, {}, skin)});

  // The stem ends off the pad's centre, on the side away from the skin.
  const Vec3d middle = (pad.rings[1].centre + pad.rings[2].centre) / 2 + normal * (0.6 * stem_radius);
  const Vec3d to_pad = length(middle - root) > shortest_stem ? middle - root : Vec3d{0, shortest_stem, 0};
  const Vec3d upright = normalized(flattened(along, normalized(to_pad)));
  Tube stem = straight_tube(
      {root, upright * (stem_aspect * stem_radius), normalized(cross(to_pad, upright)) * stem_radius},
      to_pad);
  return {std::move(pad), std::move(stem)};
}

}  // namespace

Tube placed(Tube tube, const Placement& placement) {
  for (TubeRing& ring : tube.rings)
    ring = {placement(ring.centre), placement.rotate(ring.across), placement.rotate(ring.through)};
  return tube;
}

Mesh placed(const Mesh& mesh, const Placement& placement) {
  Mesh moved = share(mesh);
  moved.points = Points::with_size(mesh.points.size());
  moved.normals = Points::with_size(mesh.normals.size());
  parallel_for(mesh.points.size(),
               [&](size_t i) { moved.points.set(i, placement(mesh.position(i)).as<float>()); });
  parallel_for(mesh.normals.size(), [&](size_t i) {
    moved.normals.set(i, placement.rotate(mesh.normals[i].as<double>()).as<float>());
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
  const Placement placement = glasses.placement = place_front(glasses, shape, head);

  // A pad's stem is thinner than the rim that it leaves, within limits.
  constexpr double stem_share_of_rim = 0.35;
  constexpr double least_stem_radius = 0.55;
  constexpr double largest_stem_radius = 1.0;
  const double stem_radius =
      std::clamp(stem_share_of_rim * std::min(shape.lower_width, shape.depth) * glasses.size.lens_width,
                 least_stem_radius, largest_stem_radius);
  for (size_t side = 0; side < 2; ++side) {
    const Vec3d root = glasses.front.pad_root;
    const auto [pad, stem] =
        pad_at(placement({side == 0 ? root.x : -root.x, root.y, root.z}), head.skin, stem_radius);
    glasses.pads[side] = placed(pad, placement.inverse());
    glasses.pad_stems[side] = placed(stem, placement.inverse());
    const TubeRing hinge = placed(glasses.end_pieces[side], placement).rings.back();
    glasses.arms[side] =
        placed(fit_arm(hinge, head.ears[side], head.skin, shape, glasses.size), placement.inverse());
  }
  return glasses;
}

FitMeasures measure_fit(const Glasses& glasses, const Head& head) {
  constexpr uint32_t arm_segments = 32;  // An arm's patches are much longer than the front's.
  const auto clearance = [&](std::span<const Tube> tubes) {
    return clearance_of(tubes, glasses.placement, head.skin);
  };
  FitMeasures fit{
      .vertex_distance = head.eyes[0].y - glasses.placement(glasses.front.back_vertex).y,
      .rims = clearance(glasses.rims),
      .bridge = clearance({&glasses.front.bridge, 1}),
      .lenses = clearance_of(
          placed(join_surfaces(glasses.front.lenses[0], glasses.front.lenses[1]), glasses.placement),
          head.skin)};
  for (size_t side = 0; side < 2; ++side) {
    fit.temple_lengths[side] = length_of(glasses.arms[side]);
    fit.pads[side] = clearance({&glasses.pads[side], 1});
    const Mesh arm = placed(mesh_of({&glasses.arms[side], 1}, arm_segments), glasses.placement);
    const double middle = (glasses.placement(glasses.arms[side].rings[0].centre).y + head.ears[side].y) / 2;
    for (const bool is_at_ear : {false, true}) {
      const auto is_in = [&](size_t i) { return (arm.triangle(i)[0].y > middle) == is_at_ear; };
      const Mesh part = keep_triangles(arm, parallel_select(arm.triangle_count(), is_in));
      (is_at_ear ? fit.ears : fit.temples)[side] = part.corners.empty() ? NAN : clearance_of(part, head.skin);
    }
  }
  return fit;
}

}  // namespace kigata
