// Where a surface passes between two slices, judged from its outlines in the slices round them.
#pragma once

#include <array>

namespace kigata {

/// One column of voxels through six consecutive slices. It leaves a region between the middle two.
struct ColumnProfile {
  /// The column's depth within the region's outline in each slice, in millimetres. The third is positive and
  /// the fourth negative.
  std::array<float, 6> depths;
  std::array<float, 5> gaps;  ///< From each slice to the next, in millimetres.
};

/// The share of the middle gap, from 0 to 1, that the column spends within the region.
float share_inside(const ColumnProfile& column);

}  // namespace kigata
