#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "host/base/device/job.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// Consecutive slices of a volume, in memory.
struct Slab {
  uint32_t first = 0;
  uint32_t count = 0;
  HostBuffer<std::byte> voxels;

  /// Some of the slices, counted from this slab's first. They share its memory.
  Slab part(uint32_t offset, uint32_t slices) const;
};

enum class SlabOverlap : uint8_t { none, one_slice };

/// Passes over a volume in slabs that fit the job's memory, and shows the progress of `task`. Each slice is
/// read once. A slab's memory is reused for the next.
void for_each_slab(Volume& volume, SlabOverlap overlap, Job& job, std::string_view task,
                   const std::function<void(const Slab&)>& visit);

}  // namespace kigata
