// Thighs may touch far below the crotch, so the place where two legs become one outline says little. But
// however closely they are pressed, there is a groove between them in front, and it ends at the pubis.
#include "host/limbs/anatomy/pelvis.h"

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

constexpr double height_step = 2.5;

/// Values at every `height_step` from zero. Some may be unknown.
class ByHeight {
 public:
  ByHeight(double top, const auto& value_at) {
    for (int i = 0; i * height_step <= top; ++i) values_.push_back(value_at(i * height_step));
  }

  /// Nothing unless most of the range is known.
  std::optional<double> mean(double low, double high) const {
    double sum = 0, known = 0, all = 0;
    // Each value stands for a step, and counts as far as that is in the range.
    for (auto i = static_cast<int>(std::lround(low / height_step)); (i - 0.5) * height_step < high; ++i) {
      const double weight = std::min(high, (i + 0.5) * height_step) - std::max(low, (i - 0.5) * height_step);
      all += weight;
      if (i < 0 || i >= std::ssize(values_) || !values_[static_cast<size_t>(i)]) continue;
      sum += weight * *values_[static_cast<size_t>(i)];
      known += weight;
    }
    return known > 0.6 * all ? std::optional(sum / known) : std::nullopt;
  }

 private:
  std::vector<std::optional<double>> values_;
};

/// The widest that the scan is at a height, within reach of a vertical line.
double width_at(const CloudIndex& scan, Vec3d centre, double reach) {
  Box box;
  scan.for_each_in_cylinder({centre}, reach, {-8, 8},
                            [&](const ScanPoint&, Vec3d local) { box = box.with(local); });
  return std::max(box.high.x - box.low.x, 0.0);
}

}  // namespace

Thighs::Thighs(const Limb& left, const Limb& right, bool stands) : legs_{&left, &right}, stands_(stands) {
  const Vec3d up = stands ? Vec3d{0, 0, 1} : normalized(left.axis.upper + right.axis.upper);
  const auto mid_thigh = [](const Limb& leg) { return leg.axis.joint + leg.axis.upper * (0.4 * leg.size); };
  const Vec3d knees = (left.axis.joint + right.axis.joint) / 2;
  frame_ = Frame::along(knees, up, {});
  const Vec3d across = stands ? Vec3d{1, 0, 0} : mid_thigh(left) - mid_thigh(right);
  frame_ = Frame::along(knees, up, cross(up, across));
}

Vec3d Thighs::axis_at(size_t side, double height) const {
  const Axis& axis = legs_[side]->axis;
  const Vec3d knee = frame_.local(axis.joint), up = frame_.local_direction(axis.upper);
  return knee + up * ((height - knee.z) / std::max(up.z, 0.3));
}

double Thighs::root_along(size_t side, double height) const {
  const Limb& leg = *legs_[side];
  const double hip = hip_over_crotch * leg.size;
  return leg.axis.joint_along +
         (height + hip - frame_.local(leg.axis.joint).z) / std::max(dot(leg.axis.upper, frame_.z), 0.3) - hip;
}

double Thighs::height_of_root(size_t side, double along) const {
  return (along - root_along(side, 0)) / (root_along(side, 1) - root_along(side, 0));
}

Vec3d Thighs::middle_at(double height) const {
  // One thigh may be much the thicker, so the middle is between their inner sides, as high as both have one.
  double x = 0;
  for (size_t side = 0; side < 2; ++side) {
    const Limb& leg = *legs_[side];
    const double along =
        std::min({root_along(side, height), leg.axis.joint_along + 0.55 * leg.size, leg.seen.high});
    const PlanePoint inwards =
        in_plane(leg.axis.plane(along).local_direction(frame_.x * (side == 0 ? -1 : 1)));
    x += frame_.local(leg.skin_at(along, inwards / length(inwards))).x / 2;
  }
  return frame_.placed({x, (axis_at(0, height).y + axis_at(1, height).y) / 2}, height);
}

/// How full the groove is: 1 if it is level with the thighs' fronts, and 0 if it is a thigh's radius deep, or
/// a gap.
std::optional<double> Thighs::groove_fill(const CloudIndex& scan, double height) const {
  constexpr size_t columns = 4;
  const double spacing = scan.cloud().spacing, column_width = 1.15 * spacing;
  const auto radius_of = [](const Limb* leg) {
    return leg->outlines.smoothed_at(std::min(leg->axis.joint_along + 0.5 * leg->size, leg->seen.high))
        .mean_radius;
  };
  const double radius = (radius_of(legs_[0]) + radius_of(legs_[1])) / 2;
  Frame level = frame_;
  level.origin = middle_at(height);
  const double middle = frame_.local(level.origin).x;
  const std::array thighs{std::max(axis_at(0, height).x - middle, 0.8 * radius),
                          std::min(axis_at(1, height).x - middle, -0.8 * radius)};
  // The frontmost point in each column across the middle, and over each thigh, from a radius behind their
  // axes.
  std::array<double, columns> groove{};
  std::array<double, 2> fronts{};
  scan.for_each_in_cylinder(level, 450, {-spacing, spacing}, [&](const ScanPoint&, Vec3d local) {
    const double ahead = radius - local.y, column = local.x / column_width + columns / 2.0;
    if (ahead > 3 * radius) return;
    if (column >= 0 && column < columns)
      groove[static_cast<size_t>(column)] = std::max(groove[static_cast<size_t>(column)], ahead);
    for (size_t side = 0; side < 2; ++side) {
      if (std::abs(local.x - thighs[side]) < 0.4 * radius) fronts[side] = std::max(fronts[side], ahead);
    }
  });
  if (std::min(fronts[0], fronts[1]) < 0.7 * radius) return std::nullopt;
  return 1 - ((fronts[0] + fronts[1]) / 2 - std::ranges::min(groove)) / radius;
}

std::optional<double> Thighs::buttock_depth(const CloudIndex& scan, double height) const {
  Frame level = frame_;
  level.origin = middle_at(height);
  std::vector<double> depths;
  const double scale = legs_[0]->scale();
  scan.for_each_in_cylinder(
      level, 260 * scale, {-scan.cloud().spacing, scan.cloud().spacing},
      [&](const ScanPoint& point, Vec3d local) {
        if (local.y > 0 && Interval{40 * scale, 100 * scale}.contains(std::abs(local.x)))
          depths.push_back(frame_.local(point.at()).y);
      });
  return depths.size() < 6 ? std::nullopt : std::optional(quantile(depths, 0.7));
}

std::optional<Evidence> Thighs::crotch_evidence(const CloudIndex& scan, const CloudIndex& unsmoothed) const {
  const double size = (legs_[0]->size + legs_[1]->size) / 2, scale = size / usual_knee_height;
  // The groove between pressed thighs is seldom filled by more than half, and the pubis is nearly level with
  // them.
  const ByHeight fill(1.3 * size, [&](double height) {
    const std::optional<double> share = groove_fill(unsmoothed, height);
    return share ? std::optional(smooth_step(*share, 0.35, 0.95)) : std::nullopt;
  });
  const auto filling = [&](double height) -> std::optional<double> {
    const auto below = fill.mean(height - 50 * scale, height), above = fill.mean(height, height + 50 * scale);
    return below && above ? std::optional((*above - *below) / 0.65) : std::nullopt;
  };
  bool is_seen = false;
  for (int i = 0; i * height_step < 0.6 * size; ++i)
    is_seen = is_seen || filling(0.4 * size + i * height_step).value_or(0) > 0.3;
  if (!is_seen) return std::nullopt;

  Evidence evidence;
  // A seated patient's lap meets the belly, not the pubis.
  // Nothing else between the knees and the waist looks like the end of the groove.
  constexpr double unmistakable = 6;
  evidence.add_feature(filling, {18 * scale, (stands_ ? 14 : 20) * scale}, unmistakable);
  if (!stands_) return evidence;
  const ByHeight depth(1.5 * size, [&](double height) { return buttock_depth(scan, height); });
  const auto bulge = [&](double height) -> std::optional<double> {
    const auto at = [&](double offset) {
      return depth.mean(height + offset * scale - 10, height + offset * scale + 10);
    };
    return at(0) && at(-90) && at(90) ? std::optional((*at(0) - (*at(-90) + *at(90)) / 2) / (25 * scale))
                                      : std::nullopt;
  };
  const double crotch = crotch_to_knee_height.mean * size;
  evidence.add_feature(
      bulge, {crotch / crotch_to_buttock_height.mean - crotch, crotch * crotch_to_buttock_height.spread});
  return evidence;
}

std::optional<double> find_stature(const CloudIndex& scan, Vec3d middle, double knee_height) {
  Vec3d top{0, 0, 0};
  scan.for_each_in_cylinder({{middle.x, middle.y, 0}}, 230, {2.8 * knee_height, 4.6 * knee_height},
                            [&](const ScanPoint& point, Vec3d) {
                              if (point.position.z > top.z) top = point.at();
                            });
  // A head is rounded at the crown and about 150 mm wide, and has shoulders under it.
  const auto width = [&](double below) { return width_at(scan, top - Vec3d{0, 0, below}, 200); };
  const bool is_head = top.z > 0 && width(8) < 0.85 * width(80) && Interval{110, 210}.contains(width(80)) &&
                       width(370) > 1.3 * width(80);
  return is_head ? std::optional(top.z) : std::nullopt;
}

Outlines outline_trunk(const Limb& left, const Limb& right, Vec3d crotch, const CloudIndex& scan) {
  const auto thigh = [](const Limb& leg, PlanePoint side) { return leg.skin_at(leg.root.value - 20, side); };
  const double half_width = length(thigh(left, 1) - thigh(right, -1)) / 2;
  const double half_depth = 0.6 * (left.outlines.at(left.root.value - 20).mean_radius +
                                   right.outlines.at(right.root.value - 20).mean_radius);
  Outline outline{in_plane(crotch), (half_width + half_depth) / 2, {(half_width - half_depth) / 2}};
  Outlines trunk{1.07 * crotch.z, {}};
  for (int round = 0; round < 2; ++round) outline = fit_outline(outline, scan, {{0, 0, trunk.first}});
  // To a little over the highest waist.
  while (trunk.along(trunk.all.size()) < 1.5 * crotch.z)
    trunk.all.push_back(outline = fit_outline(outline, scan, {{0, 0, trunk.along(trunk.all.size())}}));
  return trunk;
}

}  // namespace kigata::limbs
