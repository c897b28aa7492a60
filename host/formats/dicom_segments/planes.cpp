#include "host/formats/dicom_segments/planes.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/base/feedback/errors.h"

namespace kigata::dicom {
namespace {

bool is_about(double gap, double step) { return std::abs(gap - step) <= 0.2 * step; }

bool divides_all(double step, const std::vector<double>& gaps) {
  return step > 0 && std::ranges::all_of(gaps, [&](double gap) {
           const double count = std::round(gap / step);
           // A stated step is rounded too, and that adds up across a wide gap.
           return count >= 1 && std::abs(gap - count * step) <= height_tolerance(step) + 1e-3 * gap;
         });
}

/// The step that the file states, if its planes bear that out.
std::optional<double> stated_step(const std::vector<double>& gaps, StatedSteps stated, Feedback& feedback) {
  const double least = std::ranges::min(gaps);
  const bool least_recurs = std::ranges::count_if(gaps, [&](double gap) { return is_about(gap, least); }) > 1;
  if (divides_all(stated.spacing, gaps)) {
    if (is_about(least, stated.spacing) || !least_recurs) return stated.spacing;
    if (is_about(least, stated.thickness)) return std::nullopt;
    feedback.warn(fmt::format(
        "The segmentation says that its slices are {:.3g} mm apart, but no two of its frames are closer than "
        "{:.3g} mm. The slices between them are empty.",
        stated.spacing, least));
    return stated.spacing;
  }
  return !least_recurs && divides_all(stated.thickness, gaps) ? std::optional(stated.thickness)
                                                              : std::nullopt;
}

/// The step to assume across each gap. The least gaps are steps, and so are three equal ones in a row, which
/// are a coarser part of the scan. Any other gap hides empty slices at the step of the nearest part below it.
std::vector<double> steps_from_gaps(const std::vector<double>& gaps) {
  const double least = std::ranges::min(gaps);
  double fine_sum = 0, fine_count = 0;
  for (const double gap : gaps) {
    if (gap >= 1.5 * least) continue;
    fine_sum += gap;
    ++fine_count;
  }
  std::vector<double> steps(gaps.size(), 0);
  for (size_t i = 0; i < gaps.size(); ++i) {
    if (gaps[i] < 1.5 * least) {
      steps[i] = fine_sum / fine_count;
    } else if (i >= 2 && is_about(gaps[i - 1], gaps[i]) && is_about(gaps[i - 2], gaps[i])) {
      steps[i - 2] = steps[i - 1] = steps[i] = gaps[i];
    }
  }
  double below = *std::ranges::find_if(steps, [](double step) { return step > 0; });
  for (double& step : steps) step = below = step > 0 ? step : below;
  return steps;
}

/// Undoes the file's rounding, if the heights are even but for that. Returns whether they are.
bool make_even(std::vector<double>& heights) {
  const double step = (heights.back() - heights.front()) / static_cast<double>(heights.size() - 1);
  std::vector<double> even(heights.size());
  for (size_t i = 0; i < heights.size(); ++i) {
    even[i] = heights.front() + step * static_cast<double>(i);
    if (std::abs(even[i] - heights[i]) > height_tolerance(step)) return false;
  }
  heights = std::move(even);
  return true;
}

}  // namespace

double height_tolerance(double step) { return std::max(0.02 * step, std::min(0.11, 0.2 * step)); }

std::vector<double> ScanGrid::heights() const {
  std::vector<double> all(geometry.size.z);
  std::ranges::transform(geometry.slice_origins, all.begin(),
                         [up = normal()](Vec3d origin) { return dot(origin, up); });
  return all;
}

bool ScanGrid::holds(std::span<const double> occupied) const {
  const std::vector<double> own = heights();
  const double tolerance = height_tolerance(dot(geometry.mean_slice_step(), normal()));
  std::set<uint32_t> planes;
  for (const double height : occupied) {
    const uint32_t plane = nearest_plane(own, height);
    if (!(std::abs(own[plane] - height) <= tolerance)) return false;
    planes.insert(plane);
  }
  return is_named || planes.size() == 1 ||
         std::ranges::any_of(planes, [&](uint32_t plane) { return planes.contains(plane + 1); });
}

std::vector<double> with_omitted_planes(std::vector<double> occupied, double tolerance, StatedSteps stated,
                                        Feedback& feedback) {
  std::ranges::sort(occupied);
  std::vector<double> gaps;
  double last = occupied[0];
  for (const double height : occupied) {
    if (height - last <= tolerance) continue;
    gaps.push_back(height - last);
    last = height;
  }
  if (gaps.empty()) {
    const double step = stated.spacing > 0 ? stated.spacing : stated.thickness;
    if (step > 0) return {last - step, last, last + step};
    throw InputError(
        "it is drawn on a single slice, and does not say how thick that is. Put its scan in the same folder, "
        "or "
        "give the voxel size with --spacing X,Y,Z.");
  }

  const std::optional<double> step = stated_step(gaps, stated, feedback);
  const std::vector<double> steps = step ? std::vector(gaps.size(), *step) : steps_from_gaps(gaps);
  std::vector<double> heights{occupied[0]};
  for (size_t i = 0; i < gaps.size(); ++i) {
    const double count = std::max(std::round(gaps[i] / steps[i]), 1.0);
    checked_grid_size(1, 1, static_cast<double>(heights.size()) + count);
    const double start = heights.back();
    for (uint32_t k = 1; k <= count; ++k) heights.push_back(start + gaps[i] * k / count);
  }
  if (!make_even(heights) && heights.size() > gaps.size() + 1) {
    feedback.warn(
        "The segmentation's planes are unevenly spaced, so which gaps between them hold empty slices was "
        "guessed. Put its scan in the same folder to be sure.");
  }
  return heights;
}

uint32_t nearest_plane(std::span<const double> heights, double height) {
  auto above = std::ranges::lower_bound(heights, height);
  if (above == heights.end() || (above != heights.begin() && height - *(above - 1) <= *above - height))
    --above;
  return static_cast<uint32_t>(above - heights.begin());
}

Geometry column_of_planes(Vec3d column_step, Vec3d row_step, std::vector<Vec3d> origins) {
  const size_t count = origins.size();
  const Vec3d below = origins[1] - origins[0], above = origins[count - 1] - origins[count - 2];
  Geometry geometry{
      {1, 1, static_cast<uint32_t>(count)}, column_step, row_step, std::move(origins), below, above};
  check_geometry(geometry);
  return geometry;
}

PixelPoint pixel_of(const Geometry& geometry, uint32_t slice, Vec3d point) {
  const Vec3d normal = cross(geometry.column_step, geometry.row_step);
  const Vec3d offset = (point - geometry.slice_origins[slice]) / dot(normal, normal);
  return {dot(offset, cross(geometry.row_step, normal)), dot(offset, cross(normal, geometry.column_step))};
}

void widen(Geometry& geometry, PixelPoint low, PixelPoint high) {
  const PixelPoint first{std::min(std::ceil(low[0]), 0.0), std::min(std::ceil(low[1]), 0.0)};
  geometry.size = checked_grid_size(std::max<double>(std::floor(high[0]) + 1, geometry.size.x) - first[0],
                                    std::max<double>(std::floor(high[1]) + 1, geometry.size.y) - first[1],
                                    geometry.size.z);
  for (Vec3d& origin : geometry.slice_origins)
    origin += geometry.column_step * first[0] + geometry.row_step * first[1];
}

}  // namespace kigata::dicom
