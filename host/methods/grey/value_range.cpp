// A voxel outside the range gets its distance from the end that it has passed. One inside gets its distance
// from the end that its neighbours pass, so that linear interpolation finds the same place as a plain
// threshold would. Only where they pass both ends must it settle for the nearer.
#include "host/methods/grey/value_range.h"

#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "host/geometry/volume/views.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class RangeView final : public Volume {
 public:
  RangeView(const VolumePtr& source, Interval range)
      : Volume({.geometry = source->geometry(), .type = VoxelType::float32}),
        source_(real_view(source)),
        low_(static_cast<float>(range.low)),
        high_(static_cast<float>(range.high)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const GridSize size = geometry().size;
    const std::span<float> depths = writable_voxels_as<float>(slices);
    for (uint32_t i = 0; i < depths.size() / size.slice_voxels(); ++i) {
      const uint32_t slice = first + i;
      const std::array planes{values_of(std::max(slice, 1U) - 1), values_of(slice),
                              values_of(std::min(slice + 1, size.z - 1))};
      parallel_for_heavy(size.y, [&](size_t row) {
        convert_row(planes, row, depths.subspan(i * size.slice_voxels() + row * size.x, size.x));
      });
    }
  }

  bool is_sequential() const override { return source_->is_sequential(); }
  uint32_t slices_per_decode() const override { return source_->slices_per_decode(); }

 private:
  struct HeldSlice {
    uint32_t slice = 0;
    HostBuffer<float> values;
  };

  /// Keeps the last three slices, so that the source is read once, in order.
  const float* values_of(uint32_t slice) {
    HeldSlice& held = held_[slice % held_.size()];
    if (held.values.empty() || held.slice != slice) {
      held = {slice, HostBuffer<float>(geometry().size.slice_voxels())};
      source_->read(slice, std::as_writable_bytes(std::span<float>(held.values)));
    }
    return held.values.data();
  }

  void convert_row(const std::array<const float*, 3>& planes, size_t row, std::span<float> depths) const {
    const size_t width = depths.size();
    const float* const here = planes[1] + row * width;
    const float* const before = row > 0 ? here - width : here;
    const float* const after = row + 1 < geometry().size.y ? here + width : here;
    for (size_t x = 0; x < width; ++x) {
      depths[x] = std::min(here[x] - low_, high_ - here[x]);
      if (!(depths[x] >= 0)) continue;
      const std::array neighbours{
          here[std::max<size_t>(x, 1) - 1], here[std::min(x + 1, width - 1)], before[x], after[x],
          planes[0][row * width + x],       planes[2][row * width + x]};
      const bool passes_low = std::ranges::any_of(neighbours, [&](float value) { return value < low_; });
      const bool passes_high = std::ranges::any_of(neighbours, [&](float value) { return value > high_; });
      if (passes_low != passes_high) depths[x] = passes_low ? here[x] - low_ : high_ - here[x];
    }
  }

  VolumePtr source_;
  float low_, high_;
  std::array<HeldSlice, 3> held_;
};

}  // namespace

VolumePtr depth_in_range(const VolumePtr& source, Interval range) {
  return std::make_shared<RangeView>(source, range);
}

}  // namespace kigata
