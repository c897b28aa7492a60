#include "host/formats/dicom_segments/seg.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <set>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/dicom_segments/numbered_runs.h"

namespace kigata::dicom {
namespace {

std::vector<ImagePlane> planes_of_frames(const SegmentationRecord& seg) {
  std::vector<ImagePlane> planes;
  for (const SegmentFrame& frame : seg.frames) {
    const std::optional<ImagePlane> plane = frame.placement.plane();
    if (!plane) {
      throw InputError(
          "its frames have no position, orientation or pixel spacing in the patient. Export the segmentation "
          "with those, or as NIfTI or NRRD.");
    }
    if (!planes.empty() && !planes[0].has_steps_of(*plane))
      throw InputError("its frames differ in orientation or pixel size. Export each segment by itself.");
    planes.push_back(*plane);
  }
  if (planes.empty()) throw damaged("it has no frames");
  return planes;
}

std::vector<double> frame_heights(const std::vector<ImagePlane>& frames, Vec3d normal) {
  std::vector<double> heights(frames.size());
  std::ranges::transform(frames, heights.begin(),
                         [&](const ImagePlane& frame) { return dot(frame.position, normal); });
  return heights;
}

/// The grid, and where each frame's first pixel is in it.
struct FrameLayout {
  Geometry geometry;
  std::vector<GridSize> corners;
};

/// Nothing unless every frame's pixels fall on those of `grid`, whose slices are at `heights`.
std::optional<FrameLayout> lay_out(Geometry grid, Vec3d normal, std::span<const double> heights,
                                   const std::vector<ImagePlane>& frames, const PixelFormat& pixels) {
  constexpr double tolerance_pixels = 0.1;
  PixelPoint low{0, 0}, high{0, 0};
  std::vector<Vec3d> corners;
  for (const ImagePlane& frame : frames) {
    const uint32_t slice = nearest_plane(heights, dot(frame.position, normal));
    const auto [x, y] = pixel_of(grid, slice, frame.position);
    const Vec3d corner{std::round(x), std::round(y), static_cast<double>(slice)};
    if (!(std::hypot(x - corner.x, y - corner.y) <= tolerance_pixels)) return std::nullopt;
    low = {std::min(low[0], corner.x), std::min(low[1], corner.y)};
    high = {std::max(high[0], corner.x + pixels.columns - 1), std::max(high[1], corner.y + pixels.rows - 1)};
    corners.push_back(corner);
  }
  widen(grid, low, high);
  FrameLayout layout{std::move(grid), {}};
  for (const Vec3d corner : corners) {
    const Vec3<uint32_t> whole = (corner - Vec3d{low[0], low[1], 0}).as<uint32_t>();
    layout.corners.push_back({whole.x, whole.y, whole.z});
  }
  return layout;
}

/// With the frames' own pixel grid. It runs from the lowest frame to the highest, which follows a tilted
/// gantry; or else along the normal, which suits frames that are cropped each to its segment.
FrameLayout lay_out_at(std::span<const double> heights, Vec3d normal, const std::vector<ImagePlane>& frames,
                       const PixelFormat& pixels) {
  const auto [lowest, highest] =
      std::ranges::minmax(frames, {}, [&](const ImagePlane& frame) { return dot(frame.position, normal); });
  const double bottom = dot(lowest.position, normal), top = dot(highest.position, normal);
  const bool is_one_plane = nearest_plane(heights, bottom) == nearest_plane(heights, top);
  for (const Vec3d axis :
       {is_one_plane ? normal : (highest.position - lowest.position) / (top - bottom), normal}) {
    std::vector<Vec3d> origins(heights.size());
    for (size_t i = 0; i < heights.size(); ++i) origins[i] = lowest.position + axis * (heights[i] - bottom);
    Geometry grid = column_of_planes(lowest.column_step, lowest.row_step, std::move(origins));
    if (auto layout = lay_out(std::move(grid), normal, heights, frames, pixels)) return std::move(*layout);
  }
  throw InputError("its frames do not lie on one grid of pixels. Export each segment by itself.");
}

FrameLayout layout_of(const SegmentationRecord& seg, const GridHints& hints, Feedback& feedback) {
  const std::vector<ImagePlane> frames = planes_of_frames(seg);
  const Vec3d normal = frames[0].normal();
  const Placement& first = seg.frames[0].placement;
  for (const ScanGrid& scan : hints.scans) {
    const Geometry& grid = scan.geometry;
    const bool is_parallel = length(cross(scan.normal(), normal)) < 1e-3;
    if (!is_parallel || !scan.holds(frame_heights(frames, scan.normal()))) continue;
    std::optional<FrameLayout> layout;
    if (frames[0].has_steps_of({{}, grid.column_step, grid.row_step}))
      layout = lay_out(grid, scan.normal(), scan.heights(), frames, seg.pixels);
    // A segmentation that was resampled has a grid of its own, and may have a step of its own too.
    const double step = dot(grid.mean_slice_step(), scan.normal());
    const bool has_own_step = first.slice_spacing > 0 && grid.is_regular() &&
                              std::abs(first.slice_spacing - step) > height_tolerance(step);
    if (layout && (scan.is_named || !has_own_step)) return std::move(*layout);
    if (!has_own_step) return lay_out_at(scan.heights(), scan.normal(), frames, seg.pixels);
  }
  const StatedSteps stated{first.slice_spacing, hints.spacing ? hints.spacing->z : first.thickness};
  const double tolerance = 0.02 * length(frames[0].column_step);
  return lay_out_at(with_omitted_planes(frame_heights(frames, normal), tolerance, stated, feedback), normal,
                    frames, seg.pixels);
}

uint32_t pixel_at(std::span<const std::byte> pixels, size_t index, uint16_t bits) {
  if (bits == 1) return std::to_integer<uint32_t>(pixels[index / 8]) >> index % 8 & 1;
  return bits == 8 ? load<uint8_t>(&pixels[index]) : load<uint16_t>(&pixels[2 * index]);
}

/// The runs of each segment in one frame, whose first pixel is the voxel `corner`.
NumberedRuns runs_in_frame(const SegmentationRecord& seg, int32_t segment, GridSize corner,
                           std::span<const std::byte> pixels) {
  const uint32_t columns = seg.pixels.columns;
  const uint16_t bits = seg.pixels.bits_allocated;
  const bool is_label_map = seg.type == SegmentationType::label_map;
  const uint32_t outside = is_label_map ? seg.background : 0;
  const uint32_t least_inside =
      seg.type == SegmentationType::fractional ? std::max((seg.full_fraction + 1U) / 2, 1U) : 1;
  NumberedRuns runs;
  for (size_t row = 0; row < seg.pixels.rows; ++row) {
    const auto bytes =
        std::span(pixels.first(((row + 1) * columns * bits + 7) / 8)).subspan(row * columns * bits / 8);
    if (outside == 0 && std::ranges::count(bytes, std::byte{0}) == std::ssize(bytes))
      continue;  // As most are.
    const auto value = [&](uint32_t column) {
      const uint32_t stored = pixel_at(pixels, row * columns + column, bits);
      return is_label_map ? stored : static_cast<uint32_t>(stored >= least_inside);
    };
    for (uint32_t start = 0, end = 0; start < columns; start = end) {
      const uint32_t here = value(start);
      for (end = start + 1; end < columns && value(end) == here;) ++end;
      if (here == outside) continue;
      runs[is_label_map ? static_cast<int32_t>(here) : segment].push_back(
          {static_cast<uint16_t>(corner.z), static_cast<uint16_t>(corner.y + row),
           static_cast<uint16_t>(corner.x + start), static_cast<uint16_t>(end - start)});
    }
  }
  return runs;
}

void warn_of_faint_segments(const SegmentationRecord& seg, const std::set<int32_t>& touched,
                            const NumberedRuns& runs, Feedback& feedback) {
  for (const SegmentRecord& segment : seg.segments) {
    if (!touched.contains(segment.number) || runs.contains(segment.number)) continue;
    feedback.warn(fmt::format(
        "No pixel of the fractional segment '{}' reaches half of the full value, {}, so it is empty.",
        segment.name, seg.full_fraction));
  }
}

}  // namespace

VolumePtr labels_of_seg(const SegmentationRecord& seg, const FrameSource& frames, const GridHints& hints,
                        Feedback& feedback) {
  const uint16_t bits = seg.pixels.bits_allocated;
  if (bits != 1 && bits != 8 && bits != 16)
    throw damaged("its pixels have {} bits, and a segmentation's have 1, 8 or 16", bits);
  const bool is_label_map = seg.type == SegmentationType::label_map;
  check_segment_count(seg.segments.size(), !is_label_map);
  FrameLayout layout = layout_of(seg, hints, feedback);
  if (seg.is_partial)
    feedback.warn("This file is one of several that hold the segmentation, so segments may be incomplete.");

  NumberedRuns runs;
  std::set<int32_t> touched;  // Fractional segments with a pixel above 0.
  uint64_t run_count = 0;
  std::mutex guard;
  frames([&](size_t frame, std::span<const std::byte> pixels) {
    const int32_t segment = seg.frames[frame].segment;
    const NumberedRuns found = runs_in_frame(seg, segment, layout.corners[frame], pixels);
    const bool is_faint = seg.type == SegmentationType::fractional && found.empty() &&
                          std::ranges::count(pixels, std::byte{0}) < std::ssize(pixels);
    const std::scoped_lock lock(guard);
    if (is_faint) touched.insert(segment);
    for (const auto& [number, more] : found) {
      check_run_count(run_count += more.size());
      runs[number].insert(runs[number].end(), more.begin(), more.end());
    }
  });
  warn_of_faint_segments(seg, touched, runs, feedback);

  std::vector<SegmentRecord> segments = seg.segments;
  if (is_label_map)
    std::erase_if(segments, [&](const SegmentRecord& segment) { return segment.number == seg.background; });
  return labels_of_runs(std::move(runs), segments, !is_label_map, std::move(layout.geometry));
}

}  // namespace kigata::dicom
