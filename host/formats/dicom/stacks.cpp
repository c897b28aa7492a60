#include "host/formats/dicom/stacks.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "host/base/feedback/errors.h"
#include "host/formats/dicom/acquisitions.h"

namespace kigata::dicom {
namespace {

bool are_parallel(const Slice& a, const Slice& b) {
  const std::optional<ImagePlane> p = a.placement.plane();
  const std::optional<ImagePlane> q = b.placement.plane();
  return p && q ? p->has_steps_of(*q) : !p && !q;
}

/// Anonymisers can give all files one UID, so a copy must also be in the same place and have the same traits.
std::vector<bool> find_copies(const std::vector<Slice>& slices) {
  const auto identity = [&](size_t i) {
    const FileRecord& file = slices[i].file->record;
    const Vec3d place = slices[i].placement.position.value_or(Vec3d{});
    return std::tuple_cat(std::tie(file.instance_uid, file.series_uid, file.patient, slices[i].frame),
                          std::tuple(place.x, place.y, place.z), std::tie(slices[i].traits));
  };
  std::set<decltype(identity(0))> seen;
  std::vector<bool> is_copy(slices.size());
  for (size_t i = 0; i < slices.size(); ++i)
    is_copy[i] = !slices[i].file->record.instance_uid.empty() && !seen.insert(identity(i)).second;
  return is_copy;
}

/// Each group is of one series, one size, one orientation and one kind of values.
std::vector<std::vector<Slice>> group_parallel_slices(std::vector<Slice> slices) {
  using Key = std::tuple<uint64_t, std::string, uint16_t, uint16_t, Kind, std::string>;
  std::map<Key, std::vector<size_t>> groups_by_key;
  std::vector<std::vector<Slice>> groups;
  const std::vector<bool> is_copy = find_copies(slices);
  for (size_t i = 0; i < slices.size(); ++i) {
    if (is_copy[i]) continue;
    Slice& slice = slices[i];
    const FileRecord& file = slice.file->record;
    std::vector<size_t>& candidates =
        groups_by_key[{file.patient, file.series_uid, file.pixels.rows, file.pixels.columns,
                       slice.values.kind, slice.values.unit}];
    const auto found =
        std::ranges::find_if(candidates, [&](size_t group) { return are_parallel(groups[group][0], slice); });
    const size_t group = found == candidates.end() ? groups.size() : *found;
    if (group == groups.size()) {
      candidates.push_back(group);
      groups.emplace_back();
    }
    groups[group].push_back(std::move(slice));
  }
  return groups;
}

void warn_of_steps(const Geometry& geometry, Vec3d normal, Feedback& feedback) {
  if (geometry.is_regular()) return;
  std::vector<double> gaps;
  for (size_t i = 1; i < geometry.slice_origins.size(); ++i)
    gaps.push_back(dot(geometry.slice_origins[i] - geometry.slice_origins[i - 1], normal));
  const std::vector<double> in_order = gaps;
  std::ranges::sort(gaps);
  const double usual = gaps[(gaps.size() - 1) / 2];
  double missing = 0;
  bool are_multiples = true;
  for (const double gap : gaps) {
    are_multiples =
        are_multiples && gap > usual / 2 && std::abs(gap / usual - std::round(gap / usual)) < 0.05;
    missing += std::round(gap / usual) - 1;
  }
  // Several wide gaps in a row are a coarser part of the scan.
  const bool are_few = gaps[gaps.size() * 3 / 4] < 1.5 * usual &&
                       std::ranges::search_n(in_order, 3, 1.5 * usual, std::greater()).empty();
  if (are_multiples && are_few && missing > 0) {
    feedback.warn(
        fmt::format("{} slice(s) seem to be missing: the step is {:.3g} mm, but the widest gap is {:.3g} mm. "
                    "The others keep their true positions, and a surface bridges the gaps.",
                    missing, usual, gaps.back()));
  } else {
    feedback.warn(fmt::format(
        "The slices are unevenly spaced, from {:.3g} to {:.3g} mm apart. Each keeps its true position.",
        gaps.front(), gaps.back()));
  }
}

Geometry assumed_geometry(const Stack& stack, GridSize size, std::optional<Vec3d> spacing,
                          Feedback& feedback) {
  if (!spacing) {
    throw InputError(
        "its images have no position, orientation or pixel spacing, so they have no size in millimetres. "
        "Give the voxel size with --spacing X,Y,Z.");
  }
  feedback.warn(
      "The images have no positions. They were stacked in the order of their numbers, so check that the "
      "result is not mirrored.");
  const auto [x, y] =
      stack.slices[0].placement.orientation.value_or(std::array<Vec3d, 2>{{{1, 0, 0}, {0, 1, 0}}});
  return Geometry::regular(size, {}, x * spacing->x, y * spacing->y, cross(x, y) * spacing->z);
}

}  // namespace

std::vector<Stack> sort_into_stacks(std::vector<Slice> slices) {
  std::vector<Stack> stacks;
  for (std::vector<Slice>& group : group_parallel_slices(std::move(slices)))
    std::ranges::move(split_acquisitions(std::move(group)), std::back_inserter(stacks));
  return stacks;
}

Geometry stack_geometry(const Stack& stack, std::optional<Vec3d> spacing, Feedback& feedback) {
  const PixelFormat& pixels = stack.record().pixels;
  const GridSize size =
      checked_grid_size(pixels.columns, pixels.rows, static_cast<double>(stack.slices.size()));
  const std::optional<ImagePlane> plane = stack.slices[0].placement.plane();
  if (!plane) return assumed_geometry(stack, size, spacing, feedback);
  if (spacing) feedback.warn("--spacing was not used: the images have positions of their own.");
  if (stack.repeats > 0)
    feedback.warn(
        fmt::format("{} image(s) repeat the position of an earlier one and were left out.", stack.repeats));

  Geometry geometry{size, plane->column_step, plane->row_step, {}, plane->normal(), plane->normal()};
  std::vector<Vec3d>& origins = geometry.slice_origins;
  for (const Slice& slice : stack.slices) origins.push_back(slice.placement.position.value_or(Vec3d{}));
  if (size.z > 1) {
    geometry.step_below = origins[1] - origins[0];
    geometry.step_above = origins[size.z - 1] - origins[size.z - 2];
  }
  warn_of_steps(geometry, plane->normal(), feedback);
  return geometry;
}

}  // namespace kigata::dicom
