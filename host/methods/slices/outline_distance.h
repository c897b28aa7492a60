// The signed distance from the outline of a region in one slice.
#pragma once

#include <cstddef>
#include <span>

namespace kigata {

/// The pixels of a slice, columns fastest, and the distances between them in millimetres.
struct PixelGrid {
  size_t columns = 0, rows = 0;
  float column_spacing = 1, row_spacing = 1;
};

/// The depth of every pixel of a slice that has no outline, in millimetres: more than any patient is wide.
inline constexpr float no_outline_depth = 1e4F;

/// Replaces `values`, which are positive in the region and negative elsewhere, by each pixel's depth in the
/// region, in millimetres. The outline is where linear interpolation of the values gives zero, with the
/// pixels' steps smoothed out of it. No pixel changes its sign.
void to_outline_depths(std::span<float> values, const PixelGrid& grid);

}  // namespace kigata
