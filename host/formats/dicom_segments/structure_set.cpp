#include "host/formats/dicom_segments/structure_set.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/formats/dicom_segments/fill_contours.h"
#include "host/formats/dicom_segments/numbered_runs.h"

namespace kigata::dicom {
namespace {

using Regions = std::vector<Region>;

template <class Visit>
void for_each_contour(const Regions& regions, const Visit& visit) {
  for (const Region& region : regions) std::ranges::for_each(region.contours, visit);
}

/// Along the contour's normal, and as long as twice its area (Newell's method).
Vec3d area_vector(const Contour& contour) {
  Vec3d sum{};
  const std::vector<Vec3d>& p = contour.points;
  for (size_t i = 2; i < p.size(); ++i) sum += cross(p[i - 1] - p[0], p[i] - p[0]);
  return sum;
}

/// The least and the greatest distance of its points along `direction`.
Interval reach_along(const Contour& contour, Vec3d direction) {
  const auto [low, high] =
      std::ranges::minmax(contour.points, {}, [&](Vec3d point) { return dot(point, direction); });
  return {dot(low, direction), dot(high, direction)};
}

Interval reach_along(const Regions& regions, Vec3d direction) {
  Interval all{HUGE_VAL, -HUGE_VAL};
  for_each_contour(regions, [&](const Contour& contour) {
    const Interval one = reach_along(contour, direction);
    all = {std::min(all.low, one.low), std::max(all.high, one.high)};
  });
  return all;
}

double height_of(const Contour& contour, Vec3d normal) {
  const Interval reach = reach_along(contour, normal);
  return (reach.low + reach.high) / 2;
}

/// Drops what encloses nothing or cannot be placed. Points, such as an isocentre, are ordinary and go
/// unremarked.
void keep_closed_contours(Regions& regions, Feedback& feedback) {
  for (Region& region : regions) {
    std::erase_if(region.contours, [](const Contour& contour) { return contour.points.size() < 3; });
    for (const Contour& contour : region.contours) {
      constexpr double farthest_mm = 1e9;  // Within this, no later sum or product overflows.
      if (std::ranges::any_of(contour.points, [](Vec3d point) { return largest(abs(point)) > farthest_mm; }))
        throw damaged("a contour of '{}' lies impossibly far away", region.segment.name);
    }
    if (region.has_open_contours)
      feedback.warn(
          fmt::format("The open contours of '{}' enclose nothing, and were left out.", region.segment.name));
    if (region.is_elsewhere && !region.contours.empty())
      feedback.warn(
          fmt::format("'{}' is in another frame of reference than the first structure, and was left out.",
                      region.segment.name));
  }
  std::erase_if(regions, [](const Region& region) { return region.contours.empty() || region.is_elsewhere; });
}

InputError no_closed_contours() {
  return InputError("it is a structure set, but has no closed contours, so it encloses nothing.");
}

/// The normal of the largest contour, averaged with those that are parallel to it to undo the file's
/// rounding.
Vec3d common_normal(const Regions& regions) {
  Vec3d widest{}, sum{};
  for_each_contour(regions, [&](const Contour& contour) {
    if (const Vec3d area = area_vector(contour); length(area) > length(widest)) widest = area;
  });
  if (!(length(widest) > 1e-12)) throw no_closed_contours();
  // Towards the positive side of its nearest axis, whichever way round the contour was drawn.
  if (largest(widest) < largest(-widest)) widest = -widest;
  for_each_contour(regions, [&](const Contour& contour) {
    const Vec3d area = area_vector(contour);
    if (length(cross(normalized(area), normalized(widest))) < 0.01)
      sum += dot(area, widest) < 0 ? -area : area;
  });
  return normalized(sum);
}

/// The slices of a grid, with their heights along its normal.
struct ContourGrid {
  Geometry geometry;
  Vec3d normal;
  std::vector<double> heights;

  uint32_t slice_of(const Contour& contour) const {
    return nearest_plane(heights, height_of(contour, normal));
  }
};

std::optional<ContourGrid> grid_of_scan(const Regions& regions, const ScanGrid& scan) {
  const Vec3d normal = scan.normal();
  const double tolerance = height_tolerance(dot(scan.geometry.mean_slice_step(), normal));
  std::vector<double> heights;
  bool are_in_plane = true;
  for_each_contour(regions, [&](const Contour& contour) {
    const Interval reach = reach_along(contour, normal);
    are_in_plane = are_in_plane && reach.high - reach.low <= 2 * tolerance;
    heights.push_back((reach.low + reach.high) / 2);
  });
  if (!are_in_plane || !scan.holds(heights)) return std::nullopt;
  return ContourGrid{scan.geometry, normal, scan.heights()};
}

void keep_parallel_regions(Regions& regions, Vec3d normal, double tolerance, Feedback& feedback) {
  std::erase_if(regions, [&](const Region& region) {
    const bool is_askew = std::ranges::any_of(region.contours, [&](const Contour& contour) {
      const Interval reach = reach_along(contour, normal);
      return reach.high - reach.low > tolerance;
    });
    if (is_askew) {
      feedback.warn(fmt::format(
          "The contours of '{}' are not parallel to the others, so it was left out. Export it by itself.",
          region.segment.name));
    }
    return is_askew;
  });
  if (regions.empty()) throw InputError("its contours do not lie in parallel planes.");
}

/// The pixel size for structures `extent` across, in planes `step` apart. It is a third of the step, because
/// smoothing cannot remove terraces that are many pixels high, and never coarser than a CT's. But there are
/// 100 to 256 pixels across: contours often trace a CT's pixels, and fewer would beat against those and bias
/// the volume.
double pixel_size_for(double extent, double step) {
  constexpr double coarsest_mm = 1;
  return std::min(std::clamp(step / 3, extent / 256, extent / 100), coarsest_mm);
}

/// Leaves out the regions that are not parallel to the grid.
ContourGrid own_grid(StructureSetRecord& set, std::optional<Vec3d> spacing, Feedback& feedback) {
  const Vec3d normal = common_normal(set.regions);
  const Vec3d axis = std::abs(normal.x) < 0.8 ? Vec3d{1, 0, 0} : Vec3d{0, 1, 0};
  const Vec3d across = normalized(axis - normal * dot(axis, normal)), down = cross(normal, across);
  const Interval x = reach_along(set.regions, across), y = reach_along(set.regions, down);
  const double width = x.high - x.low, depth = y.high - y.low, extent = std::max(width, depth);
  // Heights are rounded to as much as 0.1 mm in a patient, and to less in a mouse, whose slices are thinner.
  const double tolerance = std::clamp(extent / 500, 0.011, 0.11);
  keep_parallel_regions(set.regions, normal, std::clamp(extent / 250, 0.2, 1.0), feedback);

  std::vector<double> heights;
  for_each_contour(set.regions,
                   [&](const Contour& contour) { heights.push_back(height_of(contour, normal)); });
  const StatedSteps stated{.thickness = spacing ? spacing->z : set.slab_thickness};
  heights = with_omitted_planes(std::move(heights), tolerance, stated, feedback);
  // A whole number of pixels spans the structures, so that their outermost edges are exact.
  const double pixel = pixel_size_for(extent, heights[1] - heights[0]);
  const Vec3d column_step = across * (spacing ? spacing->x : width / std::ceil(width / pixel));
  const Vec3d row_step = down * (spacing ? spacing->y : depth / std::ceil(depth / pixel));
  const Vec3d corner = across * x.low + down * y.low + (column_step + row_step) / 2;
  std::vector<Vec3d> origins(heights.size());
  for (size_t i = 0; i < heights.size(); ++i) origins[i] = corner + normal * heights[i];
  return {column_of_planes(column_step, row_step, std::move(origins)), normal, std::move(heights)};
}

ContourGrid grid_for(StructureSetRecord& set, const GridHints& hints, Feedback& feedback) {
  std::optional<ContourGrid> grid;
  for (const ScanGrid& scan : hints.scans) {
    if (!grid && !hints.spacing) grid = grid_of_scan(set.regions, scan);
  }
  if (!grid) grid = own_grid(set, hints.spacing, feedback);
  PixelPoint low{0, 0}, high{0, 0};
  for_each_contour(set.regions, [&](const Contour& contour) {
    const uint32_t slice = grid->slice_of(contour);
    for (const Vec3d point : contour.points) {
      const auto [x, y] = pixel_of(grid->geometry, slice, point);
      low = {std::min(low[0], x), std::min(low[1], y)};
      high = {std::max(high[0], x), std::max(high[1], y)};
    }
  });
  // A little more, for the centres that filling counts as on an edge.
  widen(grid->geometry, {low[0] - 0.02, low[1] - 0.02}, high);
  return std::move(*grid);
}

using ContoursBySlice = std::map<uint32_t, std::vector<PixelContour>>;

/// A structure with no two contours on neighbouring slices was drawn on every second or third, and left for
/// the planning system to fill in. Each of its slices then gets the nearest contours. Gaps of more than three
/// times the least are taken to lie between its pieces. Returns, for each slice to fill, the slice to take.
std::map<uint32_t, uint32_t> sources_of_slices(const ContoursBySlice& drawn,
                                               const std::vector<double>& heights) {
  std::map<uint32_t, uint32_t> sources;
  std::vector<double> own;
  bool is_sparse = drawn.size() >= 3;
  double least_gap = HUGE_VAL;
  for (const auto& [slice, contours] : drawn) {
    sources[slice] = slice;
    is_sparse = is_sparse && !drawn.contains(slice + 1);
    if (!own.empty()) least_gap = std::min(least_gap, heights[slice] - own.back());
    own.push_back(heights[slice]);
  }
  for (uint32_t slice = 0; is_sparse && slice < heights.size(); ++slice) {
    // The nudge gives a slice halfway between two contours, or half a gap past the last, to the one below.
    const double height = heights[slice] - 0.01 * least_gap;
    const uint32_t nearest = nearest_plane(own, height);
    const size_t above = height > own[nearest] ? nearest + 1 : nearest;
    const bool is_bridged = above > 0 && above < own.size() && own[above] - own[above - 1] <= 3 * least_gap;
    if (is_bridged || std::abs(height - own[nearest]) < least_gap / 2)
      sources[slice] = nearest_plane(heights, own[nearest]);
  }
  return sources;
}

/// `crossings` counts the work on all regions so far.
Runs runs_of_region(const Region& region, const ContourGrid& grid, uint64_t& crossings, Feedback& feedback) {
  ContoursBySlice drawn;
  for (const Contour& contour : region.contours) {
    const uint32_t slice = grid.slice_of(contour);
    PixelContour& flat = drawn[slice].emplace_back();
    flat.is_xor = contour.is_xor;
    for (const Vec3d point : contour.points) flat.points.push_back(pixel_of(grid.geometry, slice, point));
  }
  const std::map<uint32_t, uint32_t> sources = sources_of_slices(drawn, grid.heights);
  for (const auto& [slice, source] : sources) {
    for (const PixelContour& contour : drawn[source])
      crossings += count_row_crossings(contour) + contour.points.size();
    check_run_count(crossings / 2);
  }
  Runs runs;
  for (const auto& [slice, source] : sources) {
    for (const Run& run : fill_contours(drawn[source]))
      runs.push_back({static_cast<uint16_t>(slice), run.row, run.column, run.length});
  }
  if (sources.size() > drawn.size()) {
    feedback.warn(fmt::format(
        "'{}' is drawn on only some of the slices that it spans. The others got the nearest contours.",
        region.segment.name));
  }
  if (runs.empty()) {
    feedback.warn(
        fmt::format("'{}' encloses no voxel's centre, so it is empty. --spacing gives smaller voxels.",
                    region.segment.name));
  }
  return runs;
}

}  // namespace

VolumePtr labels_of_structure_set(StructureSetRecord set, const GridHints& hints, Feedback& feedback) {
  keep_closed_contours(set.regions, feedback);
  if (set.regions.empty()) throw no_closed_contours();
  check_segment_count(set.regions.size(), true);
  ContourGrid grid = grid_for(set, hints, feedback);
  NumberedRuns runs;
  std::vector<SegmentRecord> segments;
  uint64_t crossings = 0;
  for (const Region& region : set.regions) {
    runs[region.segment.number] = runs_of_region(region, grid, crossings, feedback);
    segments.push_back(region.segment);
  }
  return labels_of_runs(std::move(runs), segments, true, std::move(grid.geometry));
}

}  // namespace kigata::dicom
