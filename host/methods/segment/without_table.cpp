#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>

#include "host/geometry/volume/tissue_levels.h"
#include "host/methods/masks/masks.h"
#include "host/methods/segment/body.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// A CT in which everything outside a mask is air.
class MaskedCt final : public Volume {
 public:
  MaskedCt(VolumePtr source, const BitMask& kept)
      : Volume(source->header()), source_(std::move(source)), cleared_(runs_of(complement(kept.clone()))) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    source_->read(first, slices);
    const GridSize size = geometry().size;
    visit_voxel_type(header().type, [&](auto zero) {
      using T = decltype(zero);
      const auto air = static_cast<T>(std::clamp<double>(
          header().rescale.stored(-1000), std::numeric_limits<T>::lowest(), std::numeric_limits<T>::max()));
      const std::span<T> voxels = writable_voxels_as<T>(slices);
      parallel_tasks(voxels.size() / size.slice_voxels(), [&](size_t i) {
        for (const Run run : std::ranges::equal_range(cleared_, first + i, {}, &Run::slice))
          std::fill_n(&voxels[(i * size.y + run.row) * size.x + run.column], run.length, air);
      });
    });
  }

  bool is_sequential() const override { return source_->is_sequential(); }
  uint32_t slices_per_decode() const override { return source_->slices_per_decode(); }

 private:
  VolumePtr source_;
  Runs cleared_;
};

}  // namespace

VolumePtr without_table(const VolumePtr& ct, Job& job) {
  const BitMask body = find_body(*ct, job);
  // The skin's surface is interpolated between the body and the voxels next to it.
  constexpr double margin_in_voxels = 2;
  BitMask kept = dilated(body, margin_in_voxels, {1, 1, 1}, job);
  kept -= threshold_mask(*ct, {skin_hounsfield, HUGE_VAL}, job);
  kept |= body;
  return std::make_shared<MaskedCt>(ct, kept);
}

}  // namespace kigata
