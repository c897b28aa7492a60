// Here a point's "own" coordinates are its distance from the midline, its y and its reference height.
#include "datasets/body/trunk_solid.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/values/blend.h"

namespace kigata::datasets {
namespace {

/// From the crotch to the top of the neck.
constexpr std::array<Slice, 13> trunk_slices{{{790, 0, 10, 20},
                                              {815, 0, 90, 72},
                                              {880, 6, 165, 104},
                                              {950, 2, 166, 106},
                                              {1010, -8, 151, 104},
                                              {1060, -12, 144, 102},
                                              {1200, -14, 156, 110},
                                              {1235, -14.5, 159, 112},
                                              {1295, -4, 162, 100},
                                              {1345, 6, 150, 76},
                                              {1380, 12, 95, 60},
                                              {1412, 10, 56, 56},
                                              {1500, 4, 53, 57}}};

constexpr double waistband_height = 1040;
constexpr double skirt_hem = 510;
constexpr double head_height = default_stature - chin_height;

/// Farther than any part of a figure: the distance to a part that is left out.
constexpr double nowhere = 1e4;

/// `point` is from the midline, backwards, and up from the chin's level.
double to_head(Vec3d point) {
  const double skull = melt(to_egg(point, {0, 2, head_height - 90}, {76, 97, 90}),
                            to_egg(point, {0, -32, 72}, {60, 60, 74}), 20);
  const double nose = to_rod(point, {0, -88, 105}, {0, -102, 72}, 9);
  const double ear = to_egg(point, {74, 8, 98}, {9, 16, 28});
  return melt(skull, std::min(nose, ear), 8);
}

}  // namespace

double TrunkSolid::height_of(double reference_height) const {
  const double above_hip = std::max(0.0, reference_height - hip_height);
  return figure_.height * (reference_height + above_hip * (figure_.proportions.trunk - 1));
}

Vec3d TrunkSolid::left_shoulder() const {
  return {180 * figure_.girth + 1.3 * figure_.build.fat, 0, height_of(shoulder_height)};
}

Vec3d TrunkSolid::top_of_head() const {
  return {0, 0, height_of(chin_height) + head_height * figure_.proportions.head};
}

Slice TrunkSolid::section(double z) const {
  // With these shares of the thigh's fat, an average figure has about ANSUR II's mean hips and waist.
  constexpr double hip_share = 1.3;
  constexpr double waist_share = 2.4;
  const Build& build = figure_.build;
  const double even =
      build.fat * hip_share * smooth_step(z, 790, 880) * (1 - 0.7 * smooth_step(z, 1250, 1420));
  const double belly = build.fat * (waist_share * build.belly - hip_share) * bell(z, 1040, 200);
  Slice slice = slice_at(trunk_slices, z).grown(figure_.girth, even + belly);
  slice.back -= 0.8 * belly;
  return slice;
}

Egg TrunkSolid::buttock() const {
  const double girth = figure_.girth;
  const double fat = figure_.build.fat;
  return {{72 * girth + 0.3 * fat, 52 * girth + 0.6 * fat, 870},
          {82 * girth + 0.7 * fat, 80 * girth + 0.7 * fat, 95}};
}

double TrunkSolid::to_torso(Vec3d own) const {
  const BodyParts& parts = figure_.parts;
  const double bottom =
      parts.pelvis ? trunk_slices.front().z : (parts.chest ? waist_top_height : neck_root_height);
  const double top = parts.head ? trunk_slices.back().z : neck_root_height;
  double torso = std::max({to_ellipse(own, section(own.z)), bottom - own.z, own.z - top});
  if (parts.pelvis) torso = melt(torso, to_egg(own, buttock().centre, buttock().radii), 25);
  if (!parts.chest || own.z < waistband_height) return torso;
  const Build& build = figure_.build;
  const double girdle =
      to_rod(own, {40, 10, shoulder_height + 22}, {left_shoulder().x - 8, 0, shoulder_height - 4},
             46 * figure_.girth + 0.5 * build.fat);
  torso = melt(torso, girdle, 25);
  const Vec3d breast{68 * figure_.girth + 0.4 * build.fat, -14 - 72 * figure_.girth - 1.3 * build.fat, 1215};
  return melt(torso, to_egg(own, breast, {62, 34 + build.bust, 60}), 18);
}

double TrunkSolid::to_skirt(Vec3d own) const {
  constexpr double widest_height = 900;
  constexpr double flare = 0.13;
  const double below_hips = std::max(0.0, widest_height - own.z);
  const double pleats = below_hips / 60 * std::sin(14 * std::atan2(own.y, own.x));
  Slice slice = section(std::max(own.z, widest_height)).grown(1, 8 + flare * below_hips);
  // It hangs clear of the buttocks and the thighs.
  const double ease = 1 - smooth_step(own.z, widest_height, waistband_height);
  slice.back += 10 * ease;
  return std::max(
      {to_ellipse(own, slice.grown(1, 20 * ease)) + pleats, skirt_hem - own.z, own.z - waistband_height});
}

double TrunkSolid::distance(Vec3d point, Layer layer) const {
  const BodyParts& parts = figure_.parts;
  if (!parts.pelvis && !parts.chest && !parts.head) return nowhere;
  const double level = point.z / figure_.height;
  const Vec3d own{std::abs(point.x), point.y,
                  level + std::max(0.0, level - hip_height) * (1 / figure_.proportions.trunk - 1)};
  double trunk = to_torso(own);
  if (parts.head && own.z > waist_top_height) {
    const double size = figure_.proportions.head;
    trunk = melt(trunk, size * to_head(Vec3d{own.x, own.y, point.z - height_of(chin_height)} / size), 12);
  }
  if (layer == Layer::skin || figure_.garment == Garment::none) return trunk;
  constexpr double cloth_gap = 7;
  return std::min(trunk, figure_.garment == Garment::skirt
                             ? to_skirt(own)
                             : std::max(trunk - cloth_gap, own.z - waistband_height));
}

}  // namespace kigata::datasets
