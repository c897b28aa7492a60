#include "host/glasses/frame/making.h"

#include <fmt/format.h>

#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/parts.h"
#include "host/geometry/mesh/weld.h"
#include "host/geometry/rays/crossings.h"
#include "host/geometry/shells/shells.h"
#include "host/methods/simplify/simplify.h"
#include "host/methods/solids/solids.h"

namespace kigata {
namespace {

constexpr double making_voxel = 0.2;
constexpr double pin_radius = 0.6;
constexpr double play = 0.15;

/// Three knuckles on an upright pin, inside the joint of an end piece and its arm.
struct Hinge {
  explicit Hinge(const Tube& end_piece) : joint(end_piece.rings.back()) {}

  /// From `low` to `high` of the height, and larger all round by `extra`.
  Tube knuckle(double low, double high, double extra, double radius = 1.7) const {
    const Vec3d out = normalized(joint.through);
    const Vec3d up = normalized(joint.across);
    const double height = std::max(1.9 * length(joint.across), 3.6);
    const Vec3d foot = joint.centre - joint.through - out * 0.4 + up * (height * (low - 0.5) - extra);
    return rod({foot, out * (radius + extra), cross(up, out) * (radius + extra)},
               up * (height * (high - low) + 2 * extra));
  }

  std::vector<Tube> of_front(double extra) const { return {knuckle(0, 0.3, extra), knuckle(0.7, 1, extra)}; }
  Tube of_arm(double extra) const { return knuckle(0.33, 0.67, extra); }
  Tube pin() const { return knuckle(-1, 2, 0, pin_radius); }

  TubeRing joint;
};

Mesh solid_of(std::span<const Tube> tubes, const Mesh& cutters, size_t triangles, Job& job) {
  const auto sound = [](Mesh mesh) {
    separate_coincident_vertices(mesh);
    return mesh;
  };
  const Mesh raw = Solids(making_voxel, job).subtract(sound(mesh_of(tubes, 20)), sound(share(cutters)));
  // Specks and bubbles are left where surfaces just touch.
  const Mesh fine = drop_shells_below(raw, 2);
  Feedback unheard;
  Mesh coarse = simplify(fine, {std::max(triangles, fine.triangle_count() / 20)}, unheard);
  return count_crossing_triangles(coarse) == 0
             ? std::move(coarse)
             : simplify(fine, {.triangles = triangles, .avoids_crossings = true}, unheard);
}

Mesh both_lenses(const Glasses& glasses) {
  return join_surfaces(glasses.front.lenses[0], glasses.front.lenses[1]);
}

}  // namespace

Mesh frame_in_one_piece(const Glasses& glasses, Job& job) {
  std::vector<Tube> tubes = glasses.all_tubes();
  for (const Tube& end_piece : glasses.end_pieces) tubes.push_back(Hinge(end_piece).knuckle(0, 1, 0));
  return solid_of(tubes, both_lenses(glasses), 60'000, job);
}

std::vector<Mesh> frame_in_three_pieces(const Glasses& glasses, Job& job) {
  std::vector<Mesh> pieces(3);
  std::vector<Tube> front = glasses.front_tubes();
  std::vector<Tube> front_cutters;
  for (size_t side = 0; side < 2; ++side) {
    const Hinge hinge(glasses.end_pieces[side]);
    std::ranges::copy(hinge.of_front(0), std::back_inserter(front));
    front_cutters.insert(front_cutters.end(), {hinge.of_arm(play), hinge.pin()});
    std::vector<Tube> cutters = hinge.of_front(play);
    cutters.push_back(hinge.pin());
    // The arm is cut square where the end piece stops, but keeps its knuckle.
    Tube arm = glasses.arms[side];
    arm.dome = 0;
    arm.rings[0] = hinge.joint;
    arm.rings[0].centre.y += play;
    if (dot(arm.rings[0].across, arm.rings[1].across) < 0) arm.rings[0].across = -arm.rings[0].across;
    pieces[1 + side] = solid_of(std::array{arm, hinge.of_arm(0)}, mesh_of(cutters, 12), 12'000, job);
  }
  pieces[0] = solid_of(front, join_surfaces(both_lenses(glasses), mesh_of(front_cutters, 12)), 45'000, job);
  for (size_t i = 0; const char* name : {"front", "left-arm", "right-arm"})
    pieces[i++].parts = {{name, std::nullopt}};
  return pieces;
}

PatchNetwork frame_patches(const Glasses& glasses) {
  PatchNetwork network;
  for (const Tube& tube : glasses.all_tubes()) add_tube(tube, network);
  return network;
}

Drawing lens_outlines(const Glasses& glasses) {
  constexpr double points_per_mm = 72 / 25.4;
  constexpr double margin = 12;
  const Box box = bounding_box(glasses.front.outline);
  const double apart = glasses.size.lens_width + glasses.size.between_lenses;
  const double width = apart + glasses.size.lens_width + 2 * margin;
  const double height = 2 * (box.high.z + margin);
  const auto spot = [&](double x, double z) {
    return Spot{(width / 2 + x) * points_per_mm, (height / 2 - z) * points_per_mm};
  };
  Drawing drawing{width * points_per_mm, height * points_per_mm, {}};
  for (const double side : {1, -1}) {
    Stroke outline{.width = 0.3};
    for (const Vec3d point : glasses.front.outline)
      outline.spots.push_back(spot(side * (apart / 2 + point.x), point.z));
    outline.spots.push_back(outline.spots[0]);
    drawing.add(std::move(outline));
    drawing.add(Text{side > 0 ? "L" : "R", spot(side * apart / 2, box.high.z + 3), 10, 0.5});
  }
  drawing.add(Text{
      fmt::format(
          "A {:.1f}, B {:.1f}, between lenses {:.1f} mm. Full size, from the front, to the tip of the bevel.",
          glasses.size.lens_width, 2 * box.high.z, glasses.size.between_lenses),
      spot(0, box.low.z - 7), 6, 0.5, grey});
  return drawing;
}

}  // namespace kigata
