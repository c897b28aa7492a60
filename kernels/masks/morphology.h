// Dilation and erosion by a ball, 64 voxels at a time. A ball is a bundle of rows, each of which reaches some
// way to both sides. The rows are gathered in falling order of reach, and what has been gathered is spread by
// one column whenever the reach falls, so each row is spread by its own reach at no cost of its own.
// Erosion is the complement of the dilation of the complement.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/core/launcher.h"
#include "kernels/masks/bit_mask.h"

namespace kigata::masks {

/// A row of a ball: its offset from the centre, and the columns that it covers on either side.
struct BallRow {
  int32_t row, slice;
  uint32_t reach;
};

/// The rows of the ellipsoid with these semi-axes, in voxels, in falling order of reach.
inline HostBuffer<BallRow> ball_rows(Vec3d radii) {
  const auto squared_share = [](int32_t offset, double radius) {
    return offset == 0 ? 0 : offset / radius * (offset / radius);
  };
  const Vec3<int32_t> most = radii.as<int32_t>();
  std::vector<BallRow> rows;
  for (int32_t slice = -most.z; slice <= most.z; ++slice) {
    for (int32_t row = -most.y; row <= most.y; ++row) {
      const double left = 1 - squared_share(slice, radii.z) - squared_share(row, radii.y);
      if (left >= 0) rows.push_back({row, slice, static_cast<uint32_t>(radii.x * std::sqrt(left))});
    }
  }
  std::stable_sort(rows.begin(), rows.end(), [](BallRow a, BallRow b) { return a.reach > b.reach; });
  return HostBuffer<BallRow>(std::span<const BallRow>(rows));
}

struct MorphWord {
  DeviceView<const uint64_t> source;
  DeviceView<const BallRow> ball;
  DeviceView<uint64_t> result;
  MaskLayout layout;
  uint64_t flip;  ///< All ones to erode, and zero to dilate.

  KIGATA_HD void operator()(size_t word) const {
    const uint32_t row_words = layout.row_words();
    const auto in_row = static_cast<uint32_t>(word % row_words);
    const auto y = static_cast<uint32_t>(word / row_words % layout.size.y);
    const auto z = static_cast<uint32_t>(word / row_words / layout.size.y);
    const bool is_last = in_row + 1 == row_words;
    const uint64_t used = layout.used_bits(in_row);
    const uint64_t used_after = is_last ? 0 : layout.used_bits(in_row + 1);

    // A word that is full already needs no neighbours.
    const uint64_t centre = (source[word] ^ flip) & used;
    uint64_t before = 0;
    uint64_t own = 0;
    uint64_t after = 0;
    for (size_t i = 0; i < ball.size() && centre != used; ++i) {
      // An offset before the grid wraps round to a large number.
      const uint32_t row = y + static_cast<uint32_t>(ball[i].row);
      const uint32_t slice = z + static_cast<uint32_t>(ball[i].slice);
      if (row < layout.size.y && slice < layout.size.z) {
        const size_t at = layout.first_word(row, slice) + in_row;
        own |= (source[at] ^ flip) & used;
        if (in_row > 0) before |= source[at - 1] ^ flip;
        if (!is_last) after |= (source[at + 1] ^ flip) & used_after;
      }
      for (uint32_t reach = i + 1 < ball.size() ? ball[i + 1].reach : 0; reach < ball[i].reach; ++reach) {
        own |= own << 1 | own >> 1 | before >> 63 | after << 63;
        before |= before << 1;
        after |= after >> 1;
      }
    }
    result[word] = ((own | centre) ^ flip) & used;
  }
};

template <class System>
DeviceMask morph(const Launcher<System>& launcher, const DeviceMask& mask, Morphology operation,
                 Vec3d radii) {
  const DeviceBuffer<BallRow> ball = launcher.memory().upload(ball_rows(radii));
  DeviceMask result{mask.size, launcher.template allocate<uint64_t>(mask.words.size())};
  launcher.for_each(mask.words.size(),
                    MorphWord{launcher.read(mask.words), launcher.read(ball), launcher.write(result.words),
                              MaskLayout{mask.size}, operation == Morphology::erode ? ~uint64_t{0} : 0});
  return result;
}

}  // namespace kigata::masks
