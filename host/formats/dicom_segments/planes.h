// Finds the grid of a segmentation. Neither a SEG nor an RTSTRUCT need store the slices on which nothing was
// drawn, so those come from its scan if that is at hand, and else from the gaps between the planes that it
// has.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "host/geometry/volume/geometry.h"

namespace kigata::dicom {

/// The grid of a scan in a segmentation's coordinates. Its slices rise along column_step x row_step.
struct ScanGrid {
  Geometry geometry;
  bool is_named = false;  ///< The segmentation says that it was drawn on this series.

  Vec3d normal() const { return normalized(cross(geometry.column_step, geometry.row_step)); }

  /// Of its slices, along `normal()`.
  std::vector<double> heights() const;

  /// Whether a segmentation with planes at `occupied`, in any order, was drawn on these slices. A scan that
  /// is not named could be a thinner reconstruction, so two of the planes must then be neighbours in it.
  bool holds(std::span<const double> occupied) const;
};

/// What is known of a segmentation's grid from outside its file.
struct GridHints {
  std::vector<ScanGrid> scans;   ///< The likeliest first.
  std::optional<Vec3d> spacing;  ///< The user's, in mm.
};

/// What a file says of the step between its planes, in mm. Each is 0 if it does not say.
struct StatedSteps {
  double spacing = 0;
  double thickness = 0;  ///< Less sure: slices may overlap, or have gaps between them.
};

/// Files round positions, some to a tenth of a millimetre. This is how far apart that may put two heights of
/// one plane, in a grid with `step` between its planes.
double height_tolerance(double step);

/// The rising heights of a grid that has a plane at each of `occupied`, and empty ones where slices were left
/// out. Heights within `tolerance` are one plane. A lone plane gets an empty one on each side, and throws
/// InputError if no step is stated. Warns where the choice is a guess.
std::vector<double> with_omitted_planes(std::vector<double> occupied, double tolerance, StatedSteps stated,
                                        Feedback& feedback);

/// The index of the nearest of the rising `heights`.
uint32_t nearest_plane(std::span<const double> heights, double height);

/// A grid of one pixel in each of at least two slices, for `widen` to enlarge.
Geometry column_of_planes(Vec3d column_step, Vec3d row_step, std::vector<Vec3d> origins);

/// A place within a slice: the column, then the row.
using PixelPoint = std::array<double, 2>;

PixelPoint pixel_of(const Geometry& geometry, uint32_t slice, Vec3d point);

/// Adds whole columns and rows until the pixel centres from `low` to `high` are all there. Throws InputError
/// past the limit on a grid's side.
void widen(Geometry& geometry, PixelPoint low, PixelPoint high);

}  // namespace kigata::dicom
