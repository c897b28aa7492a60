#include "datasets/body/leg_solid.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>

#include "datasets/body/foot_shape.h"
#include "host/base/values/blend.h"

namespace kigata::datasets {
namespace {

constexpr Vec3d own_ankle{0, 0, ankle_height};
constexpr Vec3d own_knee{0, -4, knee_height};
constexpr Vec3d own_hip{0, 0, hip_height};

constexpr double trouser_hem = 85;
constexpr double shorts_hem = 550;

/// No part of a foot or a shoe is above this reference height, however the ankle bends.
constexpr double above_foot = 200;

/// Rises in a straight line from 0 at `low` to 1 at `peak`, and falls to 0 at `high`.
double tent(double z, double low, double peak, double high) {
  return std::max(0.0, z < peak ? (z - low) / (peak - low) : (high - z) / (high - peak));
}

/// The share of the foot's turning out that the leg follows.
double twist_share(double z) { return 1 - smooth_step(z, 100, 550); }

}  // namespace

LegSolid::LegSolid(const Figure& figure, size_t side)
    : figure_(figure), side_(side), leg_(figure.legs[side]), shape_(figure, side) {
  hip_ = swing_limb(rest_of(own_hip), leg_.hip_flexion, leg_.hip_abduction);
  knee_ = Hinge(rest_of(own_knee), leg_.knee_flexion);
  const double roll = leg_.hip_abduction * std::cos(leg_.knee_flexion * std::numbers::pi / 180);
  ankle_ = Motion::turn(x_axis, -leg_.ankle_flexion, rest_of(own_ankle))
               .then(Motion::turn(y_axis, roll, rest_of(own_ankle)));

  // Where the legs cross the midline their union flattens both. The segment that an elliptical section loses
  // there is added to its depth, so that the leg's volume does not depend on the stance.
  for (size_t i = 0; figure.parts.legs[1 - side] && i < spreads_.size(); ++i) {
    const double z = static_cast<double>(i) * spread_step;
    const Slice slice = shape_.section(z);
    const double share = std::max(0.0, overlap_at(z)) / slice.half_width;
    spreads_[i] = slice.half_depth * 4 / 3 * share * std::sqrt(2 * share) / std::numbers::pi;
  }
}

Vec3d LegSolid::axis_at(double reference_height) const {
  const Vec3d straight = mix(Vec3d{leg_.ankle_x, leg_.ankle_y, 0}, Vec3d{figure_.hip_x(), 0, 0},
                             std::clamp((reference_height - ankle_height) / 700, 0.0, 1.0));
  return straight -
         x_axis * (figure_.build.knock * tent(reference_height, ankle_height, knee_height, hip_height));
}

Vec3d LegSolid::own_of(Vec3d rest) const {
  const double shift = figure_.proportions.knee_shift;
  const double level = rest.z / figure_.height;
  const double z = level - shift * tent(level, ankle_height, knee_height + shift, crotch_height);
  return twisted(Vec3d{rest.x, rest.y, z} - axis_at(z), -leg_.toe_out * twist_share(z));
}

Vec3d LegSolid::rest_of(Vec3d own) const {
  const Vec3d place = axis_at(own.z) + twisted(own, leg_.toe_out * twist_share(own.z));
  const double shift = figure_.proportions.knee_shift * tent(own.z, ankle_height, knee_height, crotch_height);
  return {place.x, place.y, (own.z + shift) * figure_.height};
}

/// `part` is how the point moves with respect to the thigh.
Vec3d LegSolid::posed(Vec3d own, const Motion& part) const {
  return mirrored(hip_.apply(part.apply(rest_of(own))), side_);
}

Vec3d LegSolid::posed(Vec3d own) const {
  return posed(own, own.z < knee_height ? knee_.lower_part() : Motion());
}

double LegSolid::overlap_at(double z) const {
  return shape_.section(z).half_width - mirrored(posed({0, 0, z}), side_).x;
}

double LegSolid::spread_at(double z) const {
  const double place = std::clamp(z / spread_step, 0.0, static_cast<double>(spreads_.size() - 2));
  const auto below = static_cast<size_t>(place);
  return mix(spreads_[below], spreads_[below + 1], place - static_cast<double>(below));
}

double LegSolid::with_foot(double leg, Vec3d rest, Layer layer) const {
  const Vec3d level = ankle_.undo(rest);
  const Vec3d own = own_of(level);
  const Vec3d on_foot{own.x / figure_.foot_width, own.y / figure_.foot_length, own.z};
  const double puffiness = 0.3 * leg_.pillar * smooth_step(on_foot.y, -150, -80);
  const double bare = trim(melt(leg, to_foot(on_foot) - puffiness, 16), -level.z, 5);
  if (layer == Layer::skin || !figure_.wears_shoes) return bare;
  return std::min(bare, trim(to_shoe(on_foot) - puffiness, -shoe_sole_thickness - level.z, 5));
}

double LegSolid::distance(Vec3d point, Layer layer) const {
  const Vec3d by_thigh = hip_.undo(mirrored(point, side_));
  const Vec3d rest = knee_.straighten(by_thigh);
  const Vec3d own = own_of(rest);
  const Vec3d by_kneecap = leg_.knee_flexion == 0 ? own : own_of(knee_.halfway().undo(by_thigh));
  double leg = shape_.to_skin(own, by_kneecap, spread_at(own.z));
  if (own.z < above_foot && !leg_.ends_at) leg = with_foot(leg, rest, layer);
  if (layer == Layer::skin) return leg;
  if (figure_.garment == Garment::trousers) return std::min(leg, shape_.to_trouser_leg(own, trouser_hem));
  if (figure_.garment == Garment::shorts) return std::min(leg, shape_.to_trouser_leg(own, shorts_hem));
  return leg;
}

std::array<Vec3d, 3> LegSolid::joints() const { return {posed(own_ankle), posed(own_knee), posed(own_hip)}; }

std::optional<Vec3d> LegSolid::residual_tip() const {
  if (!leg_.ends_at) return std::nullopt;
  return posed({0, shape_.section(*leg_.ends_at).back, *leg_.ends_at});
}

Landmarks LegSolid::landmarks() const {
  Landmarks all;
  if (leg_.ends_at.value_or(0) < knee_height) all["kneecap"] = posed(shape_.kneecap(), knee_.halfway());
  if (leg_.ends_at) return all;

  all["inner_ankle"] = posed(shape_.inner_ankle());
  all["outer_ankle"] = posed(shape_.outer_ankle());
  const auto on_foot = [&](Vec3d point) {
    return posed({point.x * figure_.foot_width, point.y * figure_.foot_length, point.z},
                 ankle_.then(knee_.lower_part()));
  };
  all["heel"] = on_foot(back_of_heel);
  for (size_t i = 0; i < toes.size(); ++i)
    all["toe_" + std::to_string(i + 1)] =
        on_foot({toes[i].out, -toes[i].tip - toes[i].radius, toes[i].radius});
  return all;
}

double LegSolid::sole_height() const {
  const Motion foot = ankle_.then(knee_.lower_part());
  return std::min(posed({0, 26, 0}, foot).z, posed({0, -130, 0}, foot).z) -
         (figure_.wears_shoes ? shoe_sole_thickness : 0);
}

double LegSolid::clearance() const {
  // The foot is wider than the ankle, by about this much on its inner side.
  constexpr double foot_margin = 10;
  double least = -overlap_at(ankle_height) - foot_margin;
  for (int step = 0; step <= 20; ++step)
    least = std::min(least, -overlap_at(mix(ankle_height, knee_height, step / 20.0)));
  return least;
}

}  // namespace kigata::datasets
