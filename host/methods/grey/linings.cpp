// Skin, and the mucosa of the nose and throat, lie millimetres from bone. Only in a sinus does bone meet air
// all round a patch of soft tissue. So the gaps are what a morphological closing of the bare bone adds, with
// distances measured along the air's surface.
#include "host/methods/grey/linings.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <span>
#include <utility>

#include "host/methods/masks/masks.h"

namespace kigata {
namespace {

/// In millimetres. The floor of an orbit is some 25 mm wide, and shows bone along its rims and its nerve's
/// canal.
constexpr float half_widest_gap = 8;

/// Where air is taken to end, in Hounsfield units: about halfway to fat with a little bone.
constexpr float air_surface = -400;

/// In Hounsfield units. The walls of a sinus, blurred by its air, stay below it.
constexpr float dense_as_a_tooth = 1200;

/// Radii, in voxels, that take in the neighbours across an edge and across a corner.
constexpr double to_an_edge = 1.5;
constexpr double to_a_corner = 1.8;

/// The voxels of `surface` that are within `reach` millimetres of `starts` along it, by Dijkstra's algorithm.
BitMask reached_along(const BitMask& surface, const BitMask& starts, float reach, const GreyGrid& grey,
                      Job& job) {
  const Vec3f spacing = voxel_spacing(grey.geometry).as<float>();
  struct Visit {
    float distance;
    VoxelIndex voxel;

    bool operator>(const Visit& other) const { return distance > other.distance; }
  };
  std::priority_queue<Visit, std::vector<Visit>, std::greater<>> queue;
  BitMask front = dilated(surface, to_a_corner, {1, 1, 1}, job);
  front &= starts;
  for (const VoxelIndex voxel : voxels_of(front)) queue.push({0, voxel});
  BitMask reached = BitMask::empty(surface.size);
  while (!queue.empty()) {
    const Visit visit = queue.top();
    queue.pop();
    if (has_voxel(reached, visit.voxel)) continue;
    insert_voxel(reached, visit.voxel);
    for (int32_t i = 0; i < neighbourhood_size; ++i) {
      const VoxelIndex next = visit.voxel + step_to_neighbour(i);
      if (!has_voxel(surface, next) || has_voxel(reached, next)) continue;
      const Vec3f step = step_to_neighbour(i).as<float>();
      const float distance =
          visit.distance + length(Vec3f{step.x * spacing.x, step.y * spacing.y, step.z * spacing.z});
      if (distance <= reach) queue.push({distance, next});
    }
  }
  reached &= surface;
  return reached;
}

/// The wall lies just behind the air's surface. Its normal points away from the air.
SheetPoint wall_behind_air(const GreyGrid& grey, VoxelIndex voxel, CtScale scale) {
  // The share of tissue, with the weights of Sobel's operator.
  float tissue = 0;
  Vec3f gradient{};
  for (int32_t i = 0; i < neighbourhood_size; ++i) {
    const VoxelIndex step = step_to_neighbour(i);
    const float value = grey.at(voxel + step);
    const float share =
        value > scale.air ? std::min((value - scale.air) / (scale.water - scale.air), 1.0F) : 0;
    const float weighted = share / static_cast<float>(8 << dot(step, step));
    tissue += weighted;
    gradient += step.as<float>() * (2 * weighted);
  }
  // The voxel touches air, so it is at most a voxel deep, even in a septum where the gradient fades.
  const float depth = std::clamp((tissue - 0.5F) / std::max(length(gradient), 1e-3F), 0.0F, 1.0F);
  const Vec3f normal = normalized(gradient);
  return {voxel, normal, tight_half_thickness(normal) - depth};
}

/// Whether the point is on swollen mucosa, with the real wall further back.
bool has_bone_behind(const SheetPoint& point, const GreyGrid& grey, const BitMask& bone) {
  constexpr float thickest_mucosa = 4;  // Millimetres.
  const Vec3f spacing = voxel_spacing(grey.geometry).as<float>();
  const Vec3f normal = point.normal;
  const float step = length(Vec3f{normal.x * spacing.x, normal.y * spacing.y, normal.z * spacing.z});
  for (int32_t steps = 1; step > 0 && (steps == 1 || static_cast<float>(steps) * step <= thickest_mucosa);
       ++steps) {
    const Vec3f place =
        point.voxel.as<float>() + normal * static_cast<float>(steps) + Vec3f{0.5F, 0.5F, 0.5F};
    if (has_voxel(bone, place.as<int32_t>())) return true;
  }
  return false;
}

}  // namespace

std::vector<SheetPoint> find_lining_gaps(const GreyGrid& grey, const BitMask& bone, CtScale scale, Job& job) {
  // The polygonizer joins outside voxels across edges, so a wall must hold all that touch the air by one.
  const auto beside = [&](const BitMask& mask) { return dilated(mask, to_an_edge, {1, 1, 1}, job); };
  const BitMask air = threshold_mask(*as_volume(grey), {-INFINITY, scale.value_of(air_surface)}, job);
  BitMask soft = beside(air);
  soft -= air;
  // The voxel between air and bone is a blur of the two, unless it is long enough to hold the scalp.
  constexpr double thinnest_scalp = 2.5;  // Millimetres.
  const Vec3d spacing = voxel_spacing(grey.geometry);
  const auto steps = [&](double step) {
    return step > std::max(thinnest_scalp, -largest(-spacing)) ? HUGE_VAL : 1;
  };
  const Vec3d short_steps{steps(spacing.x), steps(spacing.y), steps(spacing.z)};
  BitMask bare = dilated(bone, 1, short_steps, job);
  bare &= soft;
  soft -= bare;
  // Teeth are bare too, but the gum between them is no gap.
  BitMask lining = dilated(air, to_an_edge, short_steps, job);
  lining &= bare;
  lining -=
      beside(beside(threshold_mask(*as_volume(grey), {scale.value_of(dense_as_a_tooth), INFINITY}, job)));

  BitMask gaps = reached_along(soft, lining, half_widest_gap, grey, job);
  BitMask far = soft.clone();
  far -= gaps;
  const auto voxel = static_cast<float>(largest(voxel_spacing(grey.geometry)));
  gaps -= reached_along(gaps, far, half_widest_gap + voxel, grey, job);

  std::vector<SheetPoint> points;
  for (const VoxelIndex gap : voxels_of(gaps)) {
    const SheetPoint point = wall_behind_air(grey, gap, scale);
    if (length(point.normal) > 0 && !has_bone_behind(point, grey, bone)) points.push_back(point);
  }
  // The walls reach over the blurred voxels to the bone.
  BitMask walls = BitMask::empty(bare.size);
  for (const SheetPoint& point : points) insert_voxel(walls, point.voxel);
  bare &= beside(walls);
  for (const VoxelIndex rim : voxels_of(bare)) points.push_back(wall_behind_air(grey, rim, scale));
  return points;
}

}  // namespace kigata
