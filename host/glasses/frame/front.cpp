#include "host/glasses/frame/front.h"

#include <algorithm>
#include <numbers>

#include "host/geometry/cage/cage.h"
#include "host/geometry/mesh/parts.h"

namespace kigata {
namespace {

/// Anticlockwise from the front, starting at the upper outer corner: for each, where its chamfer starts, the
/// point M on its bisector, and where it ends. The lens's edge is four cubics from one M to the next.
using Octagon = std::array<Vec3d, 12>;

constexpr std::array<Vec3d, 4> corner_signs{{{1, 0, 1}, {-1, 0, 1}, {-1, 0, -1}, {1, 0, -1}}};

/// From each of an octagon's points to the same of one that is larger by 1.
Vec3d mitre(size_t point) {
  const Vec3d sign = corner_signs[point / 3];
  if (point % 3 == 1) return sign / std::numbers::sqrt2;
  const bool is_on_upright = (point / 3 % 2 == 0) == (point % 3 == 0);
  constexpr double lean = std::numbers::sqrt2 - 1;
  return is_on_upright ? Vec3d{sign.x, 0, sign.z * lean} : Vec3d{sign.x * lean, 0, sign.z};
}

std::vector<Vec3d> curve_round(const Octagon& points) {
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
        groove_(std::min(0.5, 0.3 * width_ * std::min(shape_.upper_width, shape_.lower_width))),
        optical_{std::clamp(pupil_distance / 2 - half_gap_ - width_ / 2, -width_ / 4, width_ / 4), 0,
                 shape_.drop_mm},
        opening_(opening()) {
    double radius = 0;
    for (const Prescription& own : design.prescriptions)
      radius += std::min(front_radius(own, design.lenses.index), 500.0) / 2;
    radius_ = std::max(radius, 70.0);
  }

  Front build(double half_width) const {
    Front front{.rim = {.is_loop = true}};
    for (size_t i = 1; i <= 13; ++i) {
      const size_t point = i % 12;
      const double half = rim_width(point) / 2;
      const Vec3d centre = placed(bent(point, half));
      front.rim.rings.push_back({centre, placed(bent(point, 2 * half)) - centre, turned({0, depth_ / 2, 0})});
    }
    const double level = (shape_.bridge_height - 0.5) * shape_.height * width_;
    front.bridge = bridge_from(rim_at(level, -1));
    front.end_piece = end_piece_from(rim_at(level, 1), half_width);
    front.pad_root = rim_at(std::min(shape_.drop_mm - 5, level - 5), -1);
    front.outline = curve_round(grown(groove_, false));
    add_lenses(front);
    return front;
  }

 private:
  /// Sized so that the lens, to the bottom of its groove, has the box.
  Octagon opening() const {
    const std::array roundness{shape_.upper_outer, shape_.upper_inner, shape_.lower_inner,
                               shape_.lower_outer};
    const Vec3d wanted = Vec3d{width_, 0, shape_.height * width_} / 2 - Vec3d{groove_, 0, groove_};
    Vec3d half = wanted;
    Vec3d shift{};
    Octagon points;
    for (int round = 0; round < 12; ++round) {
      for (size_t corner = 0; corner < 4; ++corner) {
        const Vec3d sign = corner_signs[corner];
        const Vec3d tip = Vec3d{sign.x * half.x, 0, sign.z * half.z} + shift;
        const double leg = (0.2 + 0.6 * roundness[corner]) * std::min(half.x, half.z);
        points[3 * corner + 2 * (corner % 2)] = tip - Vec3d{0, 0, sign.z * leg};
        points[3 * corner + 1] = tip - sign * (leg / 2);
        points[3 * corner + 2 - 2 * (corner % 2)] = tip - Vec3d{sign.x * leg, 0, 0};
      }
      const Box box = bounding_box(curve_round(points));
      half += wanted - (box.high - box.low) / 2;
      shift -= box.centre();
    }
    return points;
  }

  /// Rims that would meet over the nose are thinner there.
  double rim_width(size_t point) const {
    const double width = width_ * (point < 6 ? shape_.upper_width : shape_.lower_width);
    return point >= 3 && point < 9 ? std::min(width, 0.4 * half_gap_) : width;
  }

  /// The rim follows the lens's curve. Each corner is laid on the tangent plane at its M, which keeps it C1.
  Vec3d bent(size_t point, double outwards) const {
    const Vec3d flat = opening_[point] + mitre(point) * outwards;
    const Vec3d arm = opening_[point / 3 * 3 + 1] - optical_;
    return {flat.x, (dot(arm, flat - optical_) - dot(arm, arm) / 2) / radius_, flat.z};
  }

  Octagon grown(double by, bool is_bent) const {
    Octagon points;
    for (size_t i = 0; i < 12; ++i) points[i] = is_bent ? bent(i, by) : opening_[i] + mitre(i) * by;
    return points;
  }

  /// By the wrap.
  Vec3d turned(Vec3d way) const {
    const double angle = shape_.wrap * std::numbers::pi / 180;
    return {way.x * std::cos(angle) - way.y * std::sin(angle),
            way.x * std::sin(angle) + way.y * std::cos(angle), way.z};
  }

  Vec3d placed(Vec3d point) const { return Vec3d{half_gap_, 0, 0} + turned(point + Vec3d{width_ / 2, 0, 0}); }

  /// On the rim's centre line, on the outer or the inner side.
  Vec3d rim_at(double level, double side) const {
    Octagon centres;
    for (size_t i = 0; i < 12; ++i) centres[i] = bent(i, rim_width(i) / 2);
    return placed(std::ranges::min(curve_round(centres), {}, [&](Vec3d point) {
      return 4 * std::abs(point.z - level) - side * point.x;
    }));
  }

  double band() const { return std::clamp(shape_.upper_width * width_, 1.6, 6.5); }

  Tube bridge_from(Vec3d end) const {
    const Vec3d arch = Vec3d{0, -0.8, 1} * shape_.bridge_arch_mm;
    Tube tube;
    for (const double share : {-1.0, -0.4, 0.4, 1.0}) {
      tube.rings.push_back({Vec3d{end.x * share, end.y, end.z} + (std::abs(share) < 1 ? arch : Vec3d{}),
                            {0, 0, band() / 2},
                            {0, 0.47 * depth_, 0}});
    }
    return tube;
  }

  /// The paper's first arm tube: out from the rim, and round a corner to run backwards.
  Tube end_piece_from(Vec3d start, double half_width) const {
    const double section = shape_.hinge_length * width_;
    const double least = std::max(rim_width(0) / 2 + 0.6 * depth_ + 0.5, 0.8 * section);
    const double out = std::clamp(half_width - start.x, least, least + 6);
    const double back = std::max(section, 1.3 * depth_) + 0.3 * out;
    const Vec3d high{0, 0, std::max(band(), 2.6) / 2};
    const double half = 0.47 * depth_;
    return {{{start, high, {0, -half, 0}},
             {start + Vec3d{0.75 * out, 0.1 * out, 0}, high, {0.4 * half, -half, 0}},
             {start + Vec3d{out, 0.3 * back, 0}, high, {half, -0.4 * half, 0}},
             {start + Vec3d{out, back, 0}, high, {half, 0, 0}}}};
  }

  void add_lenses(Front& front) const {
    std::vector<Vec3d> bevel = curve_round(grown(groove_, true));
    for (Vec3d& point : bevel) point -= optical_;
    for (size_t side = 0; side < 2; ++side) {
      // The right lens is made as a left one and mirrored, which mirrors its axis too.
      Prescription prescription = design_.prescriptions[side];
      if (side == 1) prescription.axis = 180 - prescription.axis;
      Lens lens = make_lens(prescription, design_.lenses.index, bevel, groove_);
      const auto sided = [&](Vec3d v) { return Vec3d{side == 0 ? v.x : -v.x, v.y, v.z}.as<float>(); };
      Mesh& mesh = front.lenses[side] = side == 0 ? share(lens.mesh) : turned_inside_out(lens.mesh);
      mesh.normals = std::move(lens.mesh.normals);
      for (size_t i = 0; i < mesh.points.size(); ++i) {
        mesh.points.set(i, sided(placed(mesh.position(i) + optical_)));
        mesh.normals.set(i, sided(turned(mesh.normals[i].as<double>())));
      }
      front.lens_thicknesses[side] = lens.thickness;
      if (side == 0) front.back_vertex = placed(optical_ + Vec3d{0, lens.back_vertex, 0});
    }
  }

  const Design& design_;
  const Shape& shape_;
  double width_, half_gap_, depth_, groove_;
  Vec3d optical_;  ///< From the middle of the lens's box.
  Octagon opening_;
  double radius_;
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
