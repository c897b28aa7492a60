#include "datasets/body/body_solid.h"

#include <algorithm>
#include <cmath>

#include "datasets/body/bisect.h"
#include "host/base/values/blend.h"

namespace kigata::datasets {
namespace {

/// No flesh or cloth is farther than this from the box round the joints and the top of the head.
constexpr double reach_from_joints = 330;

}  // namespace

BodySolid::BodySolid(const Figure& figure)
    : figure_(figure),
      trunk_(figure),
      legs_{{{figure, 0}, {figure, 1}}},
      arms_{{{figure, 0, trunk_.left_shoulder()}, {figure, 1, trunk_.left_shoulder()}}},
      placement_(onto_support()) {
  // The seat ends well short of the calves.
  const Vec3d hip = placement_.apply({0, 0, trunk_.height_of(hip_height)});
  const double top = hip.z - (98 * figure.girth + figure.build.fat - pressed_depth);
  const double half_width = 230 + 1.5 * figure.build.fat;
  seat_ = {{-half_width, -240 * figure.height, top - 35}, {half_width, trunk_.buttock_depth() + 50, top}};
  for (size_t side = 0; figure.hand_gap > 0 && side < 2; ++side) hang_arm_beside_thigh(side);
}

Motion BodySolid::onto_support() const {
  if (figure_.support == Support::back) {
    Motion lying = Motion::turn(x_axis, -90);
    lying.shift = {0, -trunk_.height_of(hip_height), trunk_.buttock_depth() - pressed_depth};
    return lying;
  }
  // A residual limb bears no weight, unless both are such: then the figure stays as high as it would be.
  const auto sole = [&](size_t side) {
    return legs_[figure_.legs[side].ends_at ? 1 - side : side].sole_height();
  };
  return {.shift = {0, 0, -std::min(sole(0), sole(1))}};
}

void BodySolid::hang_arm_beside_thigh(size_t side) {
  figure_.parts.arms[side] = true;
  const auto swing_to = [&](double abduction) {
    figure_.arms[side].shoulder_abduction = abduction;
    arms_[side] = ArmSolid(figure_, side, trunk_.left_shoulder());
    double gap = INFINITY;
    for (const Vec3d point : arms_[side].inner_side())
      gap = std::min(gap, to_legs_and_trunk(point, trunk_.distance(point, Layer::clothes), Layer::clothes));
    return gap - figure_.hand_gap;
  };
  swing_to(bisect(swing_to, -5, 45));
}

double BodySolid::to_legs_and_trunk(Vec3d by_trunk, double trunk, Layer layer) const {
  // Each leg is blended with the trunk but not with the other leg, so legs that touch meet in a sharp crease.
  double body = trunk;
  for (size_t side = 0; side < 2; ++side) {
    if (figure_.parts.legs[side])
      body = std::min(body, melt(legs_[side].distance(by_trunk, layer), trunk, 22));
  }
  return body;
}

double BodySolid::distance(Vec3d point, Layer layer) const {
  const Vec3d unscaled = point / figure_.scale;
  const Vec3d by_trunk = placement_.undo(unscaled);
  const double trunk = trunk_.distance(by_trunk, layer);
  double body = to_legs_and_trunk(by_trunk, trunk, layer);
  if (figure_.support == Support::seat)
    body = trim(body, std::min(seat_.high.z - unscaled.z, unscaled.y - seat_.low.y), 8);
  for (size_t side = 0; side < 2; ++side) {
    if (!figure_.parts.arms[side]) continue;
    // Only the shoulder is blended: lower down, an arm that touches the trunk leaves a crease.
    const double blend = mix(16.0, 0.5, smooth_step(length(by_trunk - arms_[side].shoulder()), 60, 130));
    body = std::min(body, melt(arms_[side].distance(by_trunk), trunk, blend));
  }
  if (figure_.support == Support::back) body = trim(body, -unscaled.z, 8);
  if (!figure_.parts.chest) {
    const double over_waist = by_trunk.z - trunk_.height_of(waist_top_height);
    const double under_neck = figure_.parts.head ? trunk_.height_of(neck_root_height) - by_trunk.z : INFINITY;
    body = std::max(body, std::min(over_waist, under_neck));
  }
  return body * figure_.scale;
}

Box BodySolid::bounds() const {
  Box box = Box().with(placed(trunk_.top_of_head())).with(placed({0, 0, trunk_.height_of(crotch_height)}));
  for (const auto& [name, limb] : limbs()) {
    for (const Vec3d joint : limb.joints) box = box.with(joint);
  }
  const Vec3d margin = Vec3d{1, 1, 1} * ((reach_from_joints + 2 * figure_.build.fat) * figure_.scale);
  return {box.low - margin, box.high + margin};
}

TrueLimbs BodySolid::limbs() const {
  TrueLimbs all;
  const auto add = [&](const std::string& name, TrueLimb limb) {
    for (Vec3d& joint : limb.joints) joint = placed(joint);
    if (limb.residual_tip) limb.residual_tip = placed(*limb.residual_tip);
    all[name] = limb;
  };
  for (size_t side = 0; side < 2; ++side) {
    const std::string name = side_names[side];
    if (figure_.parts.legs[side]) add(name + "_leg", {legs_[side].joints(), legs_[side].residual_tip()});
    if (figure_.parts.arms[side]) add(name + "_arm", {arms_[side].joints()});
  }
  return all;
}

Landmarks BodySolid::landmarks() const {
  Landmarks all{{"crotch", placed({0, 0, trunk_.height_of(crotch_height)})}};
  for (size_t side = 0; side < 2; ++side) {
    if (!figure_.parts.legs[side]) continue;
    for (const auto& [name, place] : legs_[side].landmarks())
      all[side_names[side] + ("_" + name)] = placed(place);
  }
  return all;
}

Box BodySolid::seat() const { return {seat_.low * figure_.scale, seat_.high * figure_.scale}; }

}  // namespace kigata::datasets
