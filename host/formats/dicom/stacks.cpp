#include "host/formats/dicom/stacks.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "host/base/feedback/errors.h"

namespace kigata::dicom {
namespace {

struct Plane {
  Vec3d position, column_step, row_step;

  Vec3d normal() const { return normalized(cross(column_step, row_step)); }
};

std::optional<Plane> plane_of(const FrameRecord& frame) {
  if (!frame.position || !frame.orientation || !frame.spacing) return std::nullopt;
  const auto& [along_row, down_column] = *frame.orientation;
  const Plane plane{*frame.position, normalized(along_row) * (*frame.spacing)[0],
                    normalized(down_column) * (*frame.spacing)[1]};
  const bool is_sound = (*frame.spacing)[0] > 0 && (*frame.spacing)[1] > 0 && length(plane.normal()) > 0.5 &&
                        length(plane.position) < 1e9;
  return is_sound ? std::optional(plane) : std::nullopt;
}

/// Whether the pixel grids are the same but for their position, to within rounding in the file.
bool are_parallel(const Slice& a, const Slice& b) {
  const std::optional<Plane> p = plane_of(a);
  const std::optional<Plane> q = plane_of(b);
  if (!p || !q) return !p && !q;
  const auto alike = [](Vec3d u, Vec3d v) { return length(u - v) <= 1e-3 * length(u); };
  return alike(p->column_step, q->column_step) && alike(p->row_step, q->row_step);
}

std::vector<std::vector<Slice>> group_parallel_slices(const std::vector<Slice>& slices) {
  using Key = std::tuple<uint64_t, ShortText, uint32_t, uint32_t, bool>;
  std::map<Key, std::vector<size_t>> groups_by_key;
  std::set<std::tuple<uint64_t, ShortText, ShortText, uint32_t, double, double, double>> seen;
  std::vector<std::vector<Slice>> groups;
  for (const Slice& slice : slices) {
    const FileRecord& file = slice.file->record;
    // Anonymisers can give all files one UID, so a copy must also be in the same place.
    const Vec3d place = slice.position.value_or(Vec3d{slice.order[3], 0, 0});
    const bool is_new =
        seen.emplace(file.patient, file.series_uid, file.instance_uid, slice.frame, place.x, place.y, place.z)
            .second;
    if (!is_new && file.instance_uid[0] != 0) continue;

    std::vector<size_t>& candidates = groups_by_key[{file.patient, file.series_uid, file.pixels.rows,
                                                     file.pixels.columns, file.is_localizer}];
    const auto found =
        std::ranges::find_if(candidates, [&](size_t group) { return are_parallel(groups[group][0], slice); });
    const size_t group = found == candidates.end() ? groups.size() : *found;
    if (group == groups.size()) {
      candidates.push_back(group);
      groups.emplace_back();
    }
    groups[group].push_back(slice);
  }
  return groups;
}

/// The slices at each place along the normal, from lowest to highest.
std::vector<std::vector<Slice>> sort_by_place(std::vector<Slice> slices, const Plane& plane) {
  const auto height = [normal = plane.normal()](const Slice& slice) {
    return dot(slice.position.value_or(Vec3d{}), normal);
  };
  std::ranges::stable_sort(slices, {}, height);
  const double tolerance = 0.01 * length(plane.column_step);
  std::vector<std::vector<Slice>> places;
  for (Slice& slice : slices) {
    if (places.empty() || height(slice) - height(places.back()[0]) > tolerance) places.emplace_back();
    places.back().push_back(std::move(slice));
  }
  return places;
}

/// Where most places were imaged more than once, each pass is a stack. A few repeats are an overlap.
std::vector<Stack> split_passes(std::vector<Slice> group) {
  const auto in_time = [](const Slice& slice) { return std::pair(slice.order, slice.frame); };
  const std::optional<Plane> plane = plane_of(group[0]);
  if (!plane) {
    std::ranges::stable_sort(group, {}, in_time);
    return {{std::move(group)}};
  }
  const size_t total = group.size();
  std::vector<std::vector<Slice>> places = sort_by_place(std::move(group), *plane);
  const bool has_passes = 2 * total >= 3 * places.size();
  std::vector<Stack> stacks;
  for (std::vector<Slice>& place : places) {
    std::ranges::stable_sort(place, {}, in_time);
    if (!has_passes) place.resize(1);
    stacks.resize(std::max(stacks.size(), place.size()));
    for (size_t pass = 0; pass < place.size(); ++pass) stacks[pass].slices.push_back(std::move(place[pass]));
  }
  if (!has_passes) stacks[0].repeats = total - places.size();
  return stacks;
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
                    "The others keep "
                    "their true positions, and a surface bridges the gaps.",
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
        "Give "
        "the voxel size with --spacing X,Y,Z.");
  }
  feedback.warn(
      "The images have no positions. They were stacked in the order of their numbers, so check that the "
      "result is not mirrored.");
  const auto [x, y] = stack.slices[0].orientation.value_or(std::array<Vec3d, 2>{{{1, 0, 0}, {0, 1, 0}}});
  return Geometry::regular(size, {}, x * spacing->x, y * spacing->y, cross(x, y) * spacing->z);
}

}  // namespace

bool Stack::is_placed() const { return plane_of(slices[0]).has_value(); }

std::vector<Stack> sort_into_stacks(const std::vector<Slice>& slices) {
  std::vector<Stack> stacks;
  for (std::vector<Slice>& group : group_parallel_slices(slices)) {
    std::ranges::move(split_passes(std::move(group)), std::back_inserter(stacks));
  }
  std::ranges::stable_sort(stacks, std::greater(), [](const Stack& stack) {
    const FileRecord& file = stack.record();
    return std::tuple(!file.is_localizer, stack.is_placed(), stack.slices.size(), file.pixels.frame_bytes(),
                      ~file.series_number);
  });
  return stacks;
}

Geometry stack_geometry(const Stack& stack, std::optional<Vec3d> spacing, Feedback& feedback) {
  const PixelFormat& pixels = stack.record().pixels;
  const GridSize size =
      checked_grid_size(pixels.columns, pixels.rows, static_cast<double>(stack.slices.size()));
  const std::optional<Plane> plane = plane_of(stack.slices[0]);
  if (!plane) return assumed_geometry(stack, size, spacing, feedback);
  if (spacing) feedback.warn("--spacing was not used: the images have positions of their own.");
  if (stack.repeats > 0)
    feedback.warn(
        fmt::format("{} image(s) repeat the position of an earlier one and were left out.", stack.repeats));

  Geometry geometry{size, plane->column_step, plane->row_step, {}, plane->normal(), plane->normal()};
  std::vector<Vec3d>& origins = geometry.slice_origins;
  for (const Slice& slice : stack.slices) origins.push_back(slice.position.value_or(Vec3d{}));
  if (size.z > 1) {
    geometry.step_below = origins[1] - origins[0];
    geometry.step_above = origins[size.z - 1] - origins[size.z - 2];
  }
  warn_of_steps(geometry, plane->normal(), feedback);
  return geometry;
}

}  // namespace kigata::dicom
