#include "host/methods/grey/thin_bone.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "host/methods/grey/linings.h"
#include "host/methods/grey/ridges.h"
#include "host/methods/masks/masks.h"
#include "host/methods/slices/thick_slices.h"

namespace kigata {
namespace {

/// A wall that has no holes, or that is 2 mm thick as the slice shows it. Thick slices sample even a skull's
/// vault too coarsely, but it must not grow.
bool is_thick_enough(const SheetPoint& point, const GreyGrid& grey, float bone, bool are_slices_thick) {
  constexpr double half_thick_wall = 1;
  const auto spans = [&](Vec3f middle, Vec3f half) {
    return grey.interpolated(middle + half) >= bone && grey.interpolated(middle - half) >= bone;
  };
  const Vec3f in_slice = normalized(Vec3f{point.normal.x, point.normal.y, 0});
  const auto pixels = static_cast<float>(std::max(half_thick_wall / length(grey.geometry.column_step), 1.0));
  return spans(point.middle(), point.normal * tight_half_thickness(point.normal)) ||
         (are_slices_thick && spans(point.voxel.as<float>(), in_slice * pixels));
}

/// Each point is a small disc. The values fall away from its faces and its rim, evenly, so that the surface
/// is smooth. It stays out of the neighbouring slices if they are far away.
void draw_disc(GreyGrid& grey, const SheetPoint& point, CtScale scale, bool are_slices_thick) {
  constexpr float radius = 1.3F;  // In voxels: it overlaps the discs of the voxels beside it.
  const float slope = scale.bone - scale.water;
  const float half_thickness = tight_half_thickness(point.normal);
  for (int32_t i = 0; i < neighbourhood_size; ++i) {
    const VoxelIndex voxel = point.voxel + step_to_neighbour(i);
    if (!grey.contains(voxel) || (are_slices_thick && voxel.z != point.voxel.z)) continue;
    const Vec3f from_middle = voxel.as<float>() - point.middle();
    const float across = dot(from_middle, point.normal);
    const float depth =
        std::min(half_thickness - std::abs(across), radius - length(from_middle - point.normal * across));
    float& value = grey.values[grey.offset_of(voxel)];
    value = std::max(value, scale.bone + slope * depth);
  }
}

}  // namespace

void raise_thin_bone(GreyGrid& grey, CtScale scale, Job& job) {
  const Feedback::Timer timer(job.feedback, "thin_bone");
  const bool are_slices_thick = has_thick_slices(grey.geometry);
  BitMask bone = threshold_mask(*as_volume(grey), {scale.bone, INFINITY}, job);
  std::vector<SheetPoint> points = find_bone_ridges(grey, bone, scale, job);
  std::erase_if(points, [&](const SheetPoint& point) {
    return is_thick_enough(point, grey, scale.bone, are_slices_thick);
  });
  for (const SheetPoint& point : points) insert_voxel(bone, point.voxel);
  const std::vector<SheetPoint> gaps = find_lining_gaps(grey, bone, scale, job);
  points.insert(points.end(), gaps.begin(), gaps.end());
  for (const SheetPoint& point : points) draw_disc(grey, point, scale, are_slices_thick);
  // These voxels alone seal the air off, however their discs are tilted.
  constexpr float least_excess = 0.25F;
  for (const SheetPoint& gap : gaps) {
    float& value = grey.values[grey.offset_of(gap.voxel)];
    value = std::max(value, scale.bone + least_excess * (scale.bone - scale.water));
  }
}

}  // namespace kigata
