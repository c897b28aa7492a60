// Turns voxels into a mask: a bit for each, set where its value lies in a range.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>

#include "kernels/core/launcher.h"
#include "kernels/masks/bit_mask.h"
#include "kernels/polygonize/element.h"

namespace kigata::masks {

/// The least number that is too large for a range which ends at `high`.
inline double just_above(double high) {
  return std::nextafter(high, std::numeric_limits<double>::infinity());
}

/// Voxels are compared in their own type. A bound that the type cannot hold is reached by no voxel.
template <class T>
struct ThresholdWord {
  DeviceView<const T> voxels;
  DeviceView<uint64_t> words;
  MaskLayout layout;
  T lowest, too_high;
  bool has_lowest, has_too_high;

  KIGATA_HD void operator()(size_t word) const {
    const uint32_t column = static_cast<uint32_t>(word % layout.row_words()) * 64;
    const size_t first = word / layout.row_words() * layout.size.x + column;
    uint64_t bits = 0;
    for (uint32_t bit = 0; has_lowest && bit < 64 && column + bit < layout.size.x; ++bit) {
      const T value = voxels[first + bit];
      bits |= static_cast<uint64_t>(value >= lowest && !(has_too_high && value >= too_high)) << bit;
    }
    words[word] = bits;
  }
};

template <class System>
DeviceMask threshold(const Launcher<System>& launcher, const DeviceVoxels& voxels, double low, double high) {
  const MaskLayout layout{voxels.size};
  DeviceMask mask{voxels.size, launcher.template allocate<uint64_t>(layout.words())};
  visit_voxel_type(voxels.type, [&](auto zero) {
    using T = decltype(zero);
    const std::optional<T> lowest = polygonize::lowest_inside_value<T>(low);
    const std::optional<T> too_high = polygonize::lowest_inside_value<T>(just_above(high));
    launcher.for_each(layout.words(),
                      ThresholdWord<T>{launcher.template read_as<T>(voxels.bytes), launcher.write(mask.words),
                                       layout, lowest.value_or(zero), too_high.value_or(zero),
                                       lowest.has_value(), too_high.has_value() && high < HUGE_VAL});
  });
  return mask;
}

}  // namespace kigata::masks
