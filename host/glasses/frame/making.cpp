// The tubes overlap, so they are united as a level set, from which the lenses and the hinges' clearances are
// subtracted. Its surface is closed however the tubes meet, and is then simplified.
//
// Lengths are in mm. The constants were chosen by trial, and no frame has been printed to test them.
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

/// The level set's voxel size. A pad's thinnest stem is about five voxels across.
constexpr double making_voxel = 0.2;

constexpr double knuckle_radius = 1.7;
constexpr double pin_radius = 0.6;
constexpr double hinge_play = 0.15;  ///< The gap between parts that move against each other.

/// Along each patch edge, when tubes are tessellated for the level set.
constexpr uint32_t tube_segments = 20;
constexpr uint32_t cutter_segments = 12;

/// The triangles to simplify each solid to.
constexpr size_t whole_frame_triangles = 60'000;
constexpr size_t front_triangles = 45'000;
constexpr size_t arm_triangles = 12'000;

/// A barrel hinge on the inner side of the joint between an end piece and its arm. The front has the top and
/// bottom knuckles, and the arm the middle one.
struct Hinge {
  explicit Hinge(const Tube& end_piece) : joint(end_piece.rings.back()) {}

  /// The part of the barrel between the shares `low` and `high` of its height, enlarged all round by `extra`.
  Tube knuckle(double low, double high, double extra, double radius = knuckle_radius) const {
    constexpr double height_in_half_axes = 1.9;  // Just under the end piece's height, which is 2.
    constexpr double least_height = 3.6;
    constexpr double pin_inset = 0.4;  // From the end piece's inner face towards the head.
    const Vec3d out = normalized(joint.through);
    const Vec3d up = normalized(joint.across);
    const double height = std::max(height_in_half_axes * length(joint.across), least_height);
    const Vec3d foot = joint.centre - joint.through - out * pin_inset + up * (height * (low - 0.5) - extra);
    return straight_tube({foot, out * (radius + extra), cross(up, out) * (radius + extra)},
                         up * (height * (high - low) + 2 * extra));
  }

  std::vector<Tube> of_front(double extra) const { return {knuckle(0, 0.3, extra), knuckle(0.7, 1, extra)}; }
  Tube of_arm(double extra) const { return knuckle(0.33, 0.67, extra); }
  Tube pin() const { return knuckle(-1, 2, 0, pin_radius); }

  TubeRing joint;
};

/// The union of `tubes` less `cutters`, simplified to about `triangles`. Simplifying without crossings is
/// slow, so it is done only if the quick result has some.
Mesh solid_of(std::span<const Tube> tubes, const Mesh& cutters, size_t triangles, Job& job) {
  constexpr double largest_speck = 2;    // In cubic mm.
  constexpr size_t most_reduction = 20;  // A bulky frame keeps more triangles.
  const auto separated = [](Mesh mesh) {
    separate_coincident_vertices(mesh);
    return mesh;
  };
  const Mesh raw =
      Solids(making_voxel, job)
          .combine(separated(mesh_of(tubes, tube_segments)), Boolean::subtract, separated(share(cutters)));
  // Specks and bubbles are left where surfaces just touch.
  const Mesh fine = drop_shells_below(raw, largest_speck);
  Feedback unheard;
  Mesh coarse = simplify(fine, {std::max(triangles, fine.triangle_count() / most_reduction)}, unheard);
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
  return solid_of(tubes, both_lenses(glasses), whole_frame_triangles, job);
}

std::vector<Mesh> frame_in_three_pieces(const Glasses& glasses, Job& job) {
  std::vector<Mesh> pieces(3);
  std::vector<Tube> front = glasses.front_tubes();
  std::vector<Tube> front_cutters;
  for (size_t side = 0; side < 2; ++side) {
    const Hinge hinge(glasses.end_pieces[side]);
    std::ranges::copy(hinge.of_front(0), std::back_inserter(front));
    front_cutters.insert(front_cutters.end(), {hinge.of_arm(hinge_play), hinge.pin()});
    std::vector<Tube> cutters = hinge.of_front(hinge_play);
    cutters.push_back(hinge.pin());
    // The arm is cut square where the end piece stops, but keeps its knuckle.
    Tube arm = glasses.arms[side];
    arm.dome = 0;
    arm.rings[0] = hinge.joint;
    arm.rings[0].centre.y += hinge_play;
    if (dot(arm.rings[0].across, arm.rings[1].across) < 0) arm.rings[0].across = -arm.rings[0].across;
    pieces[1 + side] =
        solid_of(std::array{arm, hinge.of_arm(0)}, mesh_of(cutters, cutter_segments), arm_triangles, job);
  }
  pieces[0] = solid_of(front, join_surfaces(both_lenses(glasses), mesh_of(front_cutters, cutter_segments)),
                       front_triangles, job);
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
  constexpr double line_width = 0.3;  // In points, as are the sizes of text.
  constexpr double label_size = 10;
  constexpr double caption_size = 6;
  constexpr double label_gap = 3;
  constexpr double caption_gap = 7;
  const Box box = bounding_box(glasses.front.outline);
  const double apart = glasses.size.lens_width + glasses.size.between_lenses;
  const double width = apart + glasses.size.lens_width + 2 * margin;
  const double height = 2 * (box.high.z + margin);
  const auto spot = [&](double x, double z) {
    return Spot{(width / 2 + x) * points_per_mm, (height / 2 - z) * points_per_mm};
  };
  Drawing drawing{width * points_per_mm, height * points_per_mm, {}};
  for (const double side : {1, -1}) {
    Stroke outline{.width = line_width};
    for (const Vec3d point : glasses.front.outline)
      outline.spots.push_back(spot(side * (apart / 2 + point.x), point.z));
    outline.spots.push_back(outline.spots[0]);
    drawing.add(std::move(outline));
    drawing.add(Text{side > 0 ? "L" : "R", spot(side * apart / 2, box.high.z + label_gap), label_size, 0.5});
  }
  drawing.add(Text{
      fmt::format(
          "A {:.1f}, B {:.1f}, between lenses {:.1f} mm. Full size, from the front, to the tip of the bevel.",
          glasses.size.lens_width, 2 * box.high.z, glasses.size.between_lenses),
      spot(0, box.low.z - caption_gap), caption_size, 0.5, grey});
  return drawing;
}

}  // namespace kigata
