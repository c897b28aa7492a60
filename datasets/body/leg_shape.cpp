#include "datasets/body/leg_shape.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "datasets/body/chance.h"
#include "datasets/body/motion.h"
#include "host/base/values/blend.h"

namespace kigata::datasets {
namespace {

constexpr std::array<Slice, 13> leg_slices{{{30, 4, 22, 34},
                                            {ankle_height, 0, 32, 39},
                                            {120, 0, 31, 38},
                                            {190, 3, 37, 42},
                                            {270, 10, 52, 54},
                                            {335, 13, 60, 61},
                                            {410, 4, 54, 55},
                                            {knee_height, -4, 58, 59},
                                            {540, -8, 66, 69},
                                            {650, -10, 80, 86},
                                            {750, -8, 88, 96},
                                            {830, -4, 86, 98},
                                            {930, 0, 55, 70}}};

constexpr Vec3d kneecap_radii{25, 15, 30};

/// A kneecap that does not show lies this much deeper than the default's, which puts it under the skin.
constexpr double kneecap_burial = 14;

/// Each leg has this many bulges and hollows in random places, so that no two legs are alike.
constexpr int random_bulges = 8;

/// The fat's thickness as a share of that on the thigh. With these shares an average figure has ANSUR II's
/// mean girths at the ankle, the calf, just over the knee and at the top of the thigh.
double leg_fat_share(double z) {
  return 0.12 + 0.13 * smooth_step(z, 120, 330) + 0.2 * smooth_step(z, 340, 460) +
         0.55 * smooth_step(z, 480, 720);
}

}  // namespace

LegShape::LegShape(const Figure& figure, size_t side)
    : leg_(figure.legs[side]), build_(figure.build), girth_(figure.girth) {
  if (build_.relief > 0) add_relief(side);
  if (leg_.lobes > 0) {
    lobes_ = {lobe_on(section(160), leg_.lobes, {-0.2, 0.1, 0}, 70),
              lobe_on(section(295), leg_.lobes, {0.1, 0.3, 0}, 95),
              lobe_on(section(590), leg_.lobes, {-0.3, 0.3, 0}, 90)};
  }
}

void LegShape::add_relief(size_t side) {
  // `bearing` is in degrees from the front, towards the outer side.
  const auto add = [&](double z, double bearing, double width, double length, double height) {
    const Slice slice = section(z);
    const Vec3d way = twisted({0, -1, 0}, bearing);
    bulges_.push_back({{way.x * slice.half_width, slice.back + way.y * slice.half_depth, z},
                       {width, width, length},
                       height * build_.relief});
  };
  const double muscle = std::max(0.0, 1 + build_.muscle);
  const double fat = std::max(0.0, build_.fat);
  add(315 + build_.calf_shift, -130, 55, 85, 2.5 * muscle);  // The gastrocnemius' inner head.
  add(525, -50, 45, 60, 2.5 * muscle);                       // The vastus medialis.
  add(640, 70, 70, 130, 1.5 * muscle);                       // The vastus lateralis.
  add(270, -40, 35, 150, -3);                                // The flat of the shin.
  add(402, 5, 24, 32, 3.5 * build_.kneecap);                 // The tibial tuberosity.
  add(415, 110, 22, 26, 2.5 * build_.kneecap);               // The head of the fibula.
  add(465, 180, 32, 55, -4 * build_.kneecap);                // The hollow behind the knee.
  add(445, -95, 55, 65, 0.22 * fat);                         // The pad of fat inside the knee.
  add(520, 0, 60, 42, 0.16 * fat);                           // The roll of fat over the kneecap.

  Chance chance(2 * build_.relief_seed + static_cast<unsigned>(side));
  for (int i = 0; i < random_bulges; ++i) {
    const double z = chance.between(180, 720);
    const double bearing = chance.between(-180, 180);
    add(z, bearing, 55, 65, chance.about(0, 1.2 + fat / 20));
  }
}

double LegShape::relief_at(Vec3d point) const {
  double sum = 0;
  for (const auto& [centre, radii, height] : bulges_) {
    const Vec3d offset = point - centre;
    if (std::abs(offset.z) < radii.z)
      sum += height * bell(length(Vec3d{offset.x / radii.x, offset.y / radii.y, offset.z / radii.z}), 0, 1);
  }
  return sum;
}

/// What swelling, fat and muscle add to the radius.
double LegShape::soft_tissue(double z) const {
  return leg_.swelling * smooth_step(z, 60, 150) * (1 - smooth_step(z, 400, 720)) +
         leg_.pillar * smooth_step(z, 25, 95) * (1 - smooth_step(z, 140, 340)) +
         build_.fat * leg_fat_share(z) + build_.muscle * (3.5 * bell(z, 320, 130) + 4.5 * bell(z, 660, 190));
}

Slice LegShape::section(double z) const {
  const double on_default = z - build_.calf_shift * bell(z, 310, 150);
  Slice slice = slice_at(leg_slices, on_default).grown(girth_, soft_tissue(on_default));
  slice.z = z;
  // A residual limb's muscles waste towards its tip.
  return leg_.ends_at ? slice.grown(1 - 0.2 * bell(std::max(z, *leg_.ends_at), *leg_.ends_at, 140), 0)
                      : slice;
}

Vec3d LegShape::kneecap_centre() const {
  return {0, -4 - 53 * girth_ - soft_tissue(knee_height) + kneecap_burial * (1 - build_.kneecap),
          knee_height};
}

Vec3d LegShape::kneecap() const {
  const Slice slice = section(knee_height);
  const Vec3d front{0, std::min(kneecap_centre().y - kneecap_radii.y, slice.back - slice.half_depth),
                    knee_height};
  return front - y_axis * relief_at(front);
}

double LegShape::to_skin(Vec3d point, Vec3d by_kneecap, double spread) const {
  Slice slice = section(point.z);
  slice.half_depth += spread;
  double skin = leg_.ends_at
                    ? to_dome(point, slice, *leg_.ends_at + slice.half_width - point.z, slice.half_width)
                    : std::max(to_ellipse(point, slice), leg_slices.front().z - point.z);
  skin = std::max(skin, point.z - leg_slices.back().z);

  const double lowest = leg_.ends_at.value_or(0);
  if (lowest < knee_height) skin = melt(skin, to_egg(by_kneecap, kneecap_centre(), kneecap_radii), 14);
  skin -= relief_at(point);
  for (const Egg& lobe : lobes_) {
    if (lobe.centre.z - lobe.radii.z > lowest) skin = melt(skin, to_egg(point, lobe.centre, lobe.radii), 4);
  }
  if (leg_.ends_at || point.z > 160) return skin;
  const double ankle_bones = std::min(to_egg(point, inner_ankle() + x_axis * 13, {12, 15, 16}),
                                      to_egg(point, outer_ankle() - x_axis * 13, {12, 13, 17}));
  return melt(skin, ankle_bones, 8);
}

double LegShape::to_trouser_leg(Vec3d point, double hem) const {
  // The cloth hangs from the thigh in a cone, except where the leg pushes it out. At the hip it lies close.
  const double cone = (mix(68.0, 100.0, std::min(point.z / crotch_height, 1.0)) * girth_ + 0.7 * build_.fat) *
                      (1 - 0.5 * smooth_step(point.z, crotch_height, 960));
  const double folds = 3 * std::sin(point.x / 15 + point.z / 90) + 3 * std::sin(point.y / 13 - point.z / 55);
  const double cloth = melt(to_ellipse(point, {point.z, 4, cone, cone + 8}),
                            to_ellipse(point, section(point.z).grown(1, 12)), 10);
  return std::max({cloth + folds * (1 - smooth_step(point.z, 700, 820)),
                   std::max(hem, leg_.ends_at.value_or(0)) - point.z, point.z - leg_slices.back().z});
}

}  // namespace kigata::datasets
