// A rim is four tube segments on an octagonal control polygon: a rectangle with chamfered corners (Ogihara
// and Kato, sections 3.3 and 3.4). A deeper chamfer gives a rounder corner. The segments meet at the midpoint
// M of each chamfer, between control points that are collinear and equally far, so the rim has C1 continuity.
//
// The paper's octagon is the centre line of a flat rim. Here it is the rim's inner edge, so that the lens has
// the size that the boxing system states, and the rim is offset from it and bent to the lens's base curve.
//
// Lengths are in mm. The constants that the paper does not give were chosen by trial.
#include "host/glasses/frame/front.h"

#include <algorithm>
#include <numbers>

#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/parts.h"

namespace kigata {
namespace {

/// The control points of a lens's outline: three for each corner, anticlockwise as seen from the front,
/// starting at the upper outer corner. They are the start of its chamfer, the chamfer's midpoint M, and its
/// end. The outline is four cubics, each from one M to the next.
using ControlPolygon = std::array<Vec3d, 12>;

/// The groove that holds the lens is this deep, or this share of the narrower rim's width if that is less.
constexpr double deepest_groove = 0.5;
constexpr double groove_share_of_rim = 0.3;

/// The rims follow the mean of the two lenses' front radii. One nearly flat lens counts as no flatter than
/// the first limit, and a strong plus lens does not curl the rim tighter than the second.
constexpr double largest_rim_radius = 500;
constexpr double least_rim_radius = 70;

/// A chamfer's length along the rectangle's side, as a share of half the shorter side: at roundness 0, and
/// what roundness 1 adds. It stays under 1, so neighbouring chamfers never meet.
constexpr double least_chamfer = 0.2;
constexpr double chamfer_range = 0.6;

/// Half the depth of the bridge and the end pieces, as a share of the rim's depth. It is just under a half,
/// so that their surfaces do not coincide with the rim's where they enter it.
constexpr double joint_half_depth = 0.47;

/// How far a pad's root is below the pupil or the bridge, whichever is lower.
constexpr double pad_root_drop = 5;

constexpr std::array<Vec3d, 4> corner_signs{{{1, 0, 1}, {-1, 0, 1}, {-1, 0, -1}, {1, 0, -1}}};

/// How far a control point moves when every side of the polygon is offset outwards by 1.
Vec3d mitre(size_t point) {
  const Vec3d sign = corner_signs[point / 3];
  if (point % 3 == 1) return sign / std::numbers::sqrt2;
  const bool is_on_upright = (point / 3 % 2 == 0) == (point % 3 == 0);
  constexpr double tan_half_chamfer_angle = std::numbers::sqrt2 - 1;
  return is_on_upright ? Vec3d{sign.x, 0, sign.z * tan_half_chamfer_angle}
                       : Vec3d{sign.x * tan_half_chamfer_angle, 0, sign.z};
}

std::vector<Vec3d> sample_outline(const ControlPolygon& points) {
  constexpr int steps = 32;
  std::vector<Vec3d> curve;
  for (size_t m = 1; m < 12; m += 3) {
    for (int step = 0; step < steps; ++step)
      curve.push_back(point_on({points[m], points[m + 1], points[(m + 2) % 12], points[(m + 3) % 12]},
                               static_cast<double>(step) / steps));
  }
  return curve;
}

class FrontBuilder {
 public:
  FrontBuilder(const Design& design, const FrameSize& size, double pupil_distance)
      : design_(design),
        shape_(design.shape),
        width_(size.lens_width),
        half_gap_(size.between_lenses / 2),
        depth_(shape_.depth * width_),
        groove_depth_(std::min(
            deepest_groove, groove_share_of_rim * width_ * std::min(shape_.upper_width, shape_.lower_width))),
        optical_centre_{std::clamp(pupil_distance / 2 - half_gap_ - width_ / 2, -width_ / 4, width_ / 4), 0,
                        shape_.drop_mm},
        opening_(opening()) {
    double radius = 0;
    for (const Prescription& own : design.prescriptions)
      radius += std::min(front_radius(own, design.lenses.index), largest_rim_radius) / 2;
    curve_radius_ = std::max(radius, least_rim_radius);
  }

  Front build(double half_width) const {
    Front front{.rim = {.is_loop = true}};
    for (size_t i = 1; i <= 13; ++i) {
      const size_t point = i % 12;
      const double half = rim_width(point) / 2;
      const Vec3d centre = to_frame(on_base_curve(point, half));
      front.rim.rings.push_back(
          {centre, to_frame(on_base_curve(point, 2 * half)) - centre, rotate_by_wrap({0, depth_ / 2, 0})});
    }
    const double level = (shape_.bridge_height - 0.5) * shape_.height * width_;
    front.bridge = bridge_from(rim_at(level, -1));
    front.end_piece = end_piece_from(rim_at(level, 1), half_width);
    front.pad_root = rim_at(std::min(shape_.drop_mm - pad_root_drop, level - pad_root_drop), -1);
    front.outline = sample_outline(offset_opening(groove_depth_, false));
    add_lenses(front);
    return front;
  }

 private:
  /// The control polygon of the rim's inner edge, centred on the lens's box. A curve lies inside its control
  /// polygon, so the rectangle is corrected until the curve, with the groove, fills the box.
  ControlPolygon opening() const {
    constexpr int corrections = 12;
    const std::array roundness{shape_.upper_outer, shape_.upper_inner, shape_.lower_inner,
                               shape_.lower_outer};
    const Vec3d wanted =
        Vec3d{width_, 0, shape_.height * width_} / 2 - Vec3d{groove_depth_, 0, groove_depth_};
    Vec3d half = wanted;
    Vec3d shift{};
    ControlPolygon points;
    for (int round = 0; round < corrections; ++round) {
      for (size_t corner = 0; corner < 4; ++corner) {
        const Vec3d sign = corner_signs[corner];
        const Vec3d tip = Vec3d{sign.x * half.x, 0, sign.z * half.z} + shift;
        const double chamfer = (least_chamfer + chamfer_range * roundness[corner]) * std::min(half.x, half.z);
        points[3 * corner + 2 * (corner % 2)] = tip - Vec3d{0, 0, sign.z * chamfer};
        points[3 * corner + 1] = tip - sign * (chamfer / 2);
        points[3 * corner + 2 - 2 * (corner % 2)] = tip - Vec3d{sign.x * chamfer, 0, 0};
      }
      const Box box = bounding_box(sample_outline(points));
      half += wanted - (box.high - box.low) / 2;
      shift -= box.centre();
    }
    return points;
  }

  /// The rim's width at a control point. Beside the nose it is limited, so that the two rims do not meet.
  double rim_width(size_t point) const {
    constexpr double most_share_of_gap = 0.4;  // Of half the distance between the lenses.
    const double width = width_ * (point < 6 ? shape_.upper_width : shape_.lower_width);
    return point >= 3 && point < 9 ? std::min(width, most_share_of_gap * half_gap_) : width;
  }

  /// A control point of the opening, offset `outwards` and moved back onto the lens's base curve, which is
  /// taken as a paraboloid. A corner's three points go onto the tangent plane at its M, so they stay
  /// collinear and the rim stays C1.
  Vec3d on_base_curve(size_t point, double outwards) const {
    const Vec3d flat = opening_[point] + mitre(point) * outwards;
    const Vec3d to_m = opening_[point / 3 * 3 + 1] - optical_centre_;
    return {flat.x, (dot(to_m, flat - optical_centre_) - dot(to_m, to_m) / 2) / curve_radius_, flat.z};
  }

  ControlPolygon offset_opening(double by, bool is_curved) const {
    ControlPolygon points;
    for (size_t i = 0; i < 12; ++i)
      points[i] = is_curved ? on_base_curve(i, by) : opening_[i] + mitre(i) * by;
    return points;
  }

  /// Rotates a direction about the vertical axis by the wrap angle, which swings the outer rim back towards
  /// the ear.
  Vec3d rotate_by_wrap(Vec3d direction) const {
    const double angle = shape_.wrap * std::numbers::pi / 180;
    return {direction.x * std::cos(angle) - direction.y * std::sin(angle),
            direction.x * std::sin(angle) + direction.y * std::cos(angle), direction.z};
  }

  /// From coordinates about the centre of the left lens's box to the frame's. The wrap pivots on the box's
  /// inner edge.
  Vec3d to_frame(Vec3d point) const {
    return Vec3d{half_gap_, 0, 0} + rotate_by_wrap(point + Vec3d{width_ / 2, 0, 0});
  }

  /// The point of the rim's centre line at the height `level`: on the outer side if `side` is 1, and on the
  /// inner if it is -1.
  Vec3d rim_at(double level, double side) const {
    constexpr double height_weight = 4;  // Being at the level counts for more than being far to the side.
    ControlPolygon centres;
    for (size_t i = 0; i < 12; ++i) centres[i] = on_base_curve(i, rim_width(i) / 2);
    return to_frame(std::ranges::min(sample_outline(centres), {}, [&](Vec3d point) {
      return height_weight * std::abs(point.z - level) - side * point.x;
    }));
  }

  /// The bridge's size from top to bottom. It is the upper rim's width, as in the paper's section 3.5, within
  /// limits.
  double bridge_breadth() const {
    constexpr double narrowest = 1.6;
    constexpr double broadest = 6.5;
    return std::clamp(shape_.upper_width * width_, narrowest, broadest);
  }

  /// One segment from the mirror image of `end` to `end`. Its two inner rings arch up and forwards.
  Tube bridge_from(Vec3d end) const {
    constexpr Vec3d arch_direction{0, -0.8, 1};
    constexpr double inner_ring = 0.4;  // As a share of the distance from the middle to the end.
    const Vec3d arch = arch_direction * shape_.bridge_arch_mm;
    Tube tube;
    for (const double share : {-1.0, -inner_ring, inner_ring, 1.0}) {
      tube.rings.push_back({Vec3d{end.x * share, end.y, end.z} + (std::abs(share) < 1 ? arch : Vec3d{}),
                            {0, 0, bridge_breadth() / 2},
                            {0, joint_half_depth * depth_, 0}});
    }
    return tube;
  }

  /// The first tube of the paper's arm (section 3.5): out from the rim, and round a corner to run backwards.
  /// Its four rings turn through the right angle in steps; the shares that place them only shape that corner.
  Tube end_piece_from(Vec3d start, double half_width) const {
    constexpr double rim_clearance = 0.5;   // Between the rim's outer edge and the part that runs backwards.
    constexpr double most_extra_reach = 6;  // Towards the temples of a wide head.
    constexpr double least_height = 2.6;    // The hinge's three knuckles are set into it.
    const double section = shape_.hinge_length * width_;
    const double least = std::max(rim_width(0) / 2 + 0.6 * depth_ + rim_clearance, 0.8 * section);
    const double out = std::clamp(half_width - start.x, least, least + most_extra_reach);
    const double back = std::max(section, 1.3 * depth_) + 0.3 * out;
    const Vec3d half_height{0, 0, std::max(bridge_breadth(), least_height) / 2};
    const double half = joint_half_depth * depth_;
    return {{{start, half_height, {0, -half, 0}},
             {start + Vec3d{0.75 * out, 0.1 * out, 0}, half_height, {0.4 * half, -half, 0}},
             {start + Vec3d{out, 0.3 * back, 0}, half_height, {half, -0.4 * half, 0}},
             {start + Vec3d{out, back, 0}, half_height, {half, 0, 0}}}};
  }

  void add_lenses(Front& front) const {
    std::vector<Vec3d> bevel = sample_outline(offset_opening(groove_depth_, true));
    for (Vec3d& point : bevel) point -= optical_centre_;
    for (size_t side = 0; side < 2; ++side) {
      // The right lens is made as a left one and mirrored, which mirrors its axis too.
      Prescription prescription = design_.prescriptions[side];
      if (side == 1) prescription.axis = 180 - prescription.axis;
      Lens lens = make_lens(prescription, design_.lenses.index, bevel, groove_depth_);
      const auto sided = [&](Vec3d v) { return Vec3d{side == 0 ? v.x : -v.x, v.y, v.z}.as<float>(); };
      Mesh& mesh = front.lenses[side] = side == 0 ? share(lens.mesh) : turned_inside_out(lens.mesh);
      mesh.normals = std::move(lens.mesh.normals);
      for (size_t i = 0; i < mesh.points.size(); ++i) {
        mesh.points.set(i, sided(to_frame(mesh.position(i) + optical_centre_)));
        mesh.normals.set(i, sided(rotate_by_wrap(mesh.normals[i].as<double>())));
      }
      front.lens_thicknesses[side] = lens.thickness;
      if (side == 0) front.back_vertex = to_frame(optical_centre_ + Vec3d{0, lens.back_vertex, 0});
    }
  }

  const Design& design_;
  const Shape& shape_;
  double width_, half_gap_, depth_, groove_depth_;
  Vec3d optical_centre_;  ///< From the centre of the lens's box.
  ControlPolygon opening_;
  double curve_radius_;  ///< Of the base curve that the rims follow.
};

}  // namespace

Front make_front(const Design& design, const FrameSize& size, double pupil_distance, double half_width) {
  return FrontBuilder(design, size, pupil_distance).build(half_width);
}

FrameSize size_for(const Shape& shape, double pupil_distance) {
  const double gap = shape.bridge_length + (shape.upper_width + shape.lower_width) / 2;
  const double width = (pupil_distance + 2 * shape.decentration_mm) / (1 + gap);
  return {width, gap * width, std::nullopt};
}

}  // namespace kigata
