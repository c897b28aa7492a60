// Looks for metal in a volume while it is read for its surface, so that the search costs no pass of its own.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "host/methods/metal/metal.h"

namespace kigata {

/// The same voxels as its source. It searches only what has Hounsfield units, as far as its header and first
/// slice tell.
class MetalWatch final : public Volume {
 public:
  explicit MetalWatch(VolumePtr source);

  /// The metal in the whole volume, the largest first. It reads whatever has not yet been read in order.
  std::vector<MetalObject> objects(Job& job);

  void read(uint32_t first, std::span<std::byte> slices) override;
  const HostBuffer<std::byte>* voxels() const override { return source_->voxels(); }
  bool is_sequential() const override { return source_->is_sequential(); }
  uint32_t slices_per_decode() const override { return source_->slices_per_decode(); }
  VolumePtr layer(uint32_t index) const override { return source_->layer(index); }

 private:
  void search(const Slab& slab);

  VolumePtr source_;
  std::optional<MetalSearch> search_;  ///< Nothing once the volume is known to be no CT.
  uint32_t searched_slices_ = 0;
};

}  // namespace kigata
