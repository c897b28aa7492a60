// Passes over a volume that may be larger than memory, some slices at a time.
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

/// With `one_slice`, each slab starts with the last slice of the one before, so that every cell lies in a
/// slab.
enum class SlabOverlap : uint8_t { none, one_slice };

/// Passes over a volume in slabs that fit the job's memory, and shows the progress of `task`. Each slice is
/// read once, and a slab's memory is reused. A volume that is in memory is one slab. Where slabs end does not
/// depend on the number of threads.
///
/// `visit` runs on the calling thread. It must not read the volume: if that is compressed, another thread is
/// decoding the next slab meanwhile.
void for_each_slab(Volume& volume, SlabOverlap overlap, Job& job, std::string_view task,
                   const std::function<void(const Slab&)>& visit);

/// The slices that a slab should have where memory is no limit.
uint32_t ample_slices(const VolumeHeader& header);

/// Throws InputError, as `for_each_slab` does, if `memory` bytes are too few to work on slices of this size.
void check_slices_fit(const VolumeHeader& header, uint64_t memory);

/// For work that passes over a volume more than once: loads it if it takes at most a quarter of the job's
/// memory, and otherwise returns it as it is.
VolumePtr load_if_it_fits(VolumePtr volume, Job& job);

/// For such work that goes slab by slab: a compressed volume is `kept_once_read` if it takes at most a
/// quarter of the job's memory. Any other is returned as it is.
VolumePtr decoded_once_if_it_fits(VolumePtr volume, Job& job);

}  // namespace kigata
