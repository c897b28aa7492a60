#include "host/formats/dicom_segments/fill_contours.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

namespace kigata::dicom {
namespace {

/// A set of pixels, as the rising places where it starts and ends in turn. A place is its row << 16 | its
/// column.
using Boundaries = std::vector<uint32_t>;

/// A hole may graze its outer contour, so it is enough that this share of it is within.
constexpr double share_of_hole_within = 0.95;

/// The index of the first pixel centre at or after `coordinate`.
uint32_t centre_from(double coordinate) {
  // Many tools draw through pixel centres, and rounding in the file must not decide on which side those fall.
  constexpr double rounding_pixels = 0.01;
  return static_cast<uint32_t>(std::clamp<double>(std::ceil(coordinate - rounding_pixels), 0, max_grid_side));
}

/// Calls `visit(low, high)` for each edge, with the end of the lesser row first. So an edge that is drawn
/// twice, in either direction, crosses each row at exactly the same place.
template <class Visit>
void for_each_edge(const PixelContour& contour, const Visit& visit) {
  for (size_t i = 0; i < contour.points.size(); ++i) {
    const PixelPoint a = contour.points[i], b = contour.points[(i + 1) % contour.points.size()];
    a[1] < b[1] ? visit(a, b) : visit(b, a);
  }
}

Boundaries enclosed_by(const PixelContour& contour) {
  Boundaries crossings;
  for_each_edge(contour, [&](PixelPoint low, PixelPoint high) {
    for (uint32_t row = centre_from(low[1]), end = centre_from(high[1]); row < end; ++row) {
      const double along = std::clamp((row - low[1]) / (high[1] - low[1]), 0.0, 1.0);
      crossings.push_back(row << 16 | centre_from(low[0] + along * (high[0] - low[0])));
    }
  });
  std::ranges::sort(crossings);
  Boundaries boundaries;
  for (const uint32_t crossing : crossings) {
    if (!boundaries.empty() && boundaries.back() == crossing) {
      boundaries.pop_back();
    } else {
      boundaries.push_back(crossing);
    }
  }
  return boundaries;
}

double pixel_count(const Boundaries& set) {
  double count = 0;
  for (size_t i = 0; i < set.size(); i += 2) count += set[i + 1] - set[i];
  return count;
}

/// The pixels for which `keeps(is in a, is in b)`.
template <class Keeps>
Boundaries combined(std::span<const uint32_t> a, std::span<const uint32_t> b, const Keeps& keeps) {
  Boundaries result;
  for (size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    const uint32_t place = std::min(i < a.size() ? a[i] : UINT32_MAX, j < b.size() ? b[j] : UINT32_MAX);
    if (i < a.size() && a[i] == place) ++i;
    if (j < b.size() && b[j] == place) ++j;
    if (keeps(i % 2 == 1, j % 2 == 1) != (result.size() % 2 == 1)) result.push_back(place);
  }
  return result;
}

/// Touches only the rows of `shape`, which is not empty.
void draw(const Boundaries& shape, bool is_xor, Boundaries& filled) {
  const auto first = std::ranges::lower_bound(filled, shape.front() & 0xFFFF'0000);
  const auto last = std::ranges::upper_bound(filled, shape.back() | 0xFFFF);
  const std::span<const uint32_t> rows(first, last);
  const bool is_hole = !is_xor && pixel_count(combined(rows, shape, std::logical_and())) >=
                                      share_of_hole_within * pixel_count(shape);
  const Boundaries drawn = combined(rows, shape, [&](bool was_filled, bool is_in_shape) {
    return is_in_shape ? (is_xor ? !was_filled : !is_hole) : was_filled;
  });
  filled.insert(filled.erase(first, last), drawn.begin(), drawn.end());
}

}  // namespace

uint64_t count_row_crossings(const PixelContour& contour) {
  uint64_t count = 0;
  for_each_edge(
      contour, [&](PixelPoint low, PixelPoint high) { count += centre_from(high[1]) - centre_from(low[1]); });
  return count;
}

Runs fill_contours(const std::vector<PixelContour>& contours) {
  struct Shape {
    double size;
    const PixelContour* contour;
    Boundaries pixels;
  };
  std::vector<Shape> shapes;
  for (const PixelContour& contour : contours) {
    Boundaries pixels = enclosed_by(contour);
    if (!pixels.empty()) shapes.push_back({pixel_count(pixels), &contour, std::move(pixels)});
  }
  // Outer contours come before their holes, and a contour that was written twice beside its copy.
  std::ranges::sort(shapes, [](const Shape& a, const Shape& b) {
    return a.size != b.size ? a.size > b.size : a.contour->points < b.contour->points;
  });
  Boundaries filled;
  for (size_t i = 0; i < shapes.size(); ++i) {
    const PixelContour& contour = *shapes[i].contour;
    const bool is_copy = i > 0 && !contour.is_xor && contour == *shapes[i - 1].contour;
    if (!is_copy) draw(shapes[i].pixels, contour.is_xor, filled);
  }
  Runs runs;
  for (size_t i = 0; i < filled.size(); i += 2) {
    runs.push_back({0, static_cast<uint16_t>(filled[i] >> 16), static_cast<uint16_t>(filled[i]),
                    static_cast<uint16_t>(filled[i + 1] - filled[i])});
  }
  return runs;
}

}  // namespace kigata::dicom
