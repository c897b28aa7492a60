#include "host/methods/surface/confine.h"

#include <fmt/format.h>

#include <optional>
#include <string>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/geometry/volume/views.h"
#include "host/geometry/volume/voxel_box.h"
#include "host/methods/grey/within.h"
#include "host/methods/masks/masks.h"
#include "host/methods/surface/label_surface.h"
#include "host/methods/surface/voxelize.h"

namespace kigata {
namespace {

Runs union_of(const LabelMasks& labels) {
  BitMask all = BitMask::empty(labels.geometry.size);
  for (const LabelMask& mask : labels.masks) {
    for (const Run run : mask.runs) all.insert(run);
  }
  return runs_of(all);
}

InputError no_overlap(const Box& labels, const Geometry& scan) {
  const auto text = [](Vec3d point) {
    return fmt::format("{:.0f},{:.0f},{:.0f}", point.x, point.y, point.z);
  };
  return InputError(
      "the labels of --within do not overlap it: they lie from {} to {}, and its middle is at {}. Check that "
      "they were made from this scan.",
      text(labels.low), text(labels.high),
      text(scan.position(scan.size.x / 2.0, scan.size.y / 2.0, scan.size.z / 2)));
}

void warn_if_cut_off(double labelled, double in_scan, Feedback& feedback) {
  // Counting a small label's voxels on another grid can be some per cent off.
  constexpr double least_share = 0.9;
  if (in_scan < least_share * labelled) {
    feedback.warn(fmt::format(
        "Only {:.0f}% of the region of --within lies in the scan. Check that the labels were made from it.",
        100 * in_scan / labelled));
  }
}

}  // namespace

Level confined_to_labels(Level level, const LabelMasks& labels, const std::function<void(GreyGrid&)>& prepare,
                         Job& job) {
  const Runs labelled = union_of(labels);
  const double volume = volume_of(labelled, labels.geometry);
  LabelledRegion region{smooth_solid_of(labelled, labels.geometry, volume, {}, job), {}};

  const Geometry scan = level.volume->geometry();
  const Box box = bounding_box(region.surface.points);
  const Vec3d reach = Vec3d{1, 1, 1} * edge_search_reach(labels.geometry, scan);
  const std::optional<VoxelBox> near = voxels_round(scan, box.low - reach, box.high + reach);
  if (!near) throw no_overlap(box, scan);
  const Geometry part = cropped(scan, *near);
  const Runs inside = voxels_inside(region.surface, part);
  if (inside.empty()) throw no_overlap(box, scan);
  warn_if_cut_off(volume, volume_of(inside, part), job.feedback);
  region.voxels = bit_mask_of(inside, part.size);

  const auto iso = static_cast<float>(level.volume->header().rescale.real(level.stored_iso));
  GreyGrid grey = load_grey_grid(cropped_view(level.volume, *near), "--within", job);
  prepare(grey);
  // Even a thin cortex on thick slices gives more than this.
  constexpr double least_placed_share = 0.25;
  if (const double placed = confine_to_region(grey, iso, region, labels.geometry, job);
      placed < least_placed_share) {
    job.feedback.warn(
        fmt::format("The grey values pass the iso value at only {:.0f}% of the label's surface. The rest is "
                    "the label's own. "
                    "Check that --iso suits this structure, and that the labels belong to this scan.",
                    100 * placed));
  }
  level.volume = as_volume(grey);
  level.stored_iso = iso;
  level.mask_volume.reset();
  return level;
}

}  // namespace kigata
