#include "datasets/body/arm_solid.h"

#include <algorithm>

#include "datasets/body/arm_profile.h"
#include "host/base/values/blend.h"

namespace kigata::datasets {
namespace {

/// The profile is that of a taller adult than the default figure, and one with average fat.
constexpr double arm_profile_stature = 1720;
constexpr double arm_profile_fat = 9;

constexpr double knuckle_z = -95;

/// Each finger's place across the hand, and its tip.
struct Finger {
  double y, tip_z;
};

constexpr std::array<Finger, 4> fingers{{{-30, -174}, {-10, arm_fingertip_z}, {10, -177}, {29, -155}}};
constexpr double finger_radius = 9;

double to_fingers_and_thumb(Vec3d own) {
  double nearest = to_rod(own, {-7, -20, -28}, {-10, -62, -100}, 11);
  for (const Finger& finger : fingers) {
    nearest = std::min(nearest, to_rod(own, {1, finger.y, knuckle_z + 10},
                                       {0, finger.y, finger.tip_z + finger_radius}, finger_radius));
  }
  return nearest;
}

}  // namespace

ArmSolid::ArmSolid(const Figure& figure, size_t side, Vec3d shoulder)
    : arm_(figure.arms[side]),
      build_(figure.build),
      proportions_(figure.proportions),
      girth_(figure.girth),
      side_(side),
      shoulder_(shoulder),
      hanging_elbow_(shoulder - Vec3d{0, 0, (arm_shoulder_z - arm_elbow_z) * stretch_at(1)}),
      swing_(swing_limb(shoulder, arm_.shoulder_flexion, arm_.shoulder_abduction)),
      elbow_(hanging_elbow_, -arm_.elbow_flexion) {
  if (arm_.lobes > 0) {
    lobes_ = {lobe_on(section(75), arm_.lobes, {0.2, 0, 0}, 60),
              lobe_on(section(180), arm_.lobes, {0, 0.3, 0}, 72),
              lobe_on(section(365), arm_.lobes, {0, 0.5, 0}, 85)};
  }
}

double ArmSolid::stretch_at(double above_elbow) const {
  return (above_elbow > 0 ? proportions_.upper_arm : proportions_.forearm) * default_stature /
         arm_profile_stature;
}

double ArmSolid::twist_at(double z) const { return arm_.palm_turn * (1 - smooth_step(z, 20, 240)); }

Vec3d ArmSolid::own_of(Vec3d point) const {
  const Vec3d offset = elbow_.straighten(swing_.undo(mirrored(point, side_))) - hanging_elbow_;
  const double z = arm_elbow_z + offset.z / stretch_at(offset.z);
  return twisted({offset.x, offset.y, z}, -twist_at(z));
}

Vec3d ArmSolid::posed(Vec3d own) const {
  const double above_elbow = own.z - arm_elbow_z;
  const Vec3d hanging =
      hanging_elbow_ + twisted({own.x, own.y, above_elbow * stretch_at(above_elbow)}, twist_at(own.z));
  return mirrored(swing_.apply(above_elbow < 0 ? elbow_.lower_part().apply(hanging) : hanging), side_);
}

Slice ArmSolid::section(double z) const {
  const double fat_share = 0.1 + 0.2 * smooth_step(z, 20, 200) + 0.3 * smooth_step(z, 250, 400);
  const double swelling_share =
      (0.4 * smooth_step(z, knuckle_z, -40) + 0.6 * smooth_step(z, 0, 100)) * (1 - smooth_step(z, 280, 540));
  const double muscle = build_.muscle * (2.5 * bell(z, 190, 110) + 4 * bell(z, 410, 130));
  return slice_at(arm_slices, z)
      .grown(girth_, (build_.fat - arm_profile_fat) * fat_share + arm_.swelling * swelling_share + muscle);
}

double ArmSolid::distance(Vec3d point) const {
  constexpr double deltoid_over_joint = 42;
  const Vec3d own = own_of(point);
  double arm = to_dome(own, section(std::max(own.z, knuckle_z)), own.z - arm_shoulder_z, deltoid_over_joint);
  for (const Egg& lobe : lobes_) arm = melt(arm, to_egg(own, lobe.centre, lobe.radii), 4);
  if (own.z > 60) return arm;
  return melt(trim(arm, knuckle_z - 10 - own.z, 14), to_fingers_and_thumb(own), 8);
}

std::array<Vec3d, 3> ArmSolid::joints() const { return {posed({}), posed({0, 0, arm_elbow_z}), shoulder()}; }

std::vector<Vec3d> ArmSolid::inner_side() const {
  std::vector<Vec3d> points;
  for (int z = -175; z < 100; z += 25) points.push_back(posed({-section(z).half_width, 0, 1.0 * z}));
  return points;
}

}  // namespace kigata::datasets
