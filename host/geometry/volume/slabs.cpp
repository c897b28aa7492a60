#include "host/geometry/volume/slabs.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "kernels/core/alongside.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The new slices in each slab, which has `shared` more. `buffers` slabs exist at a time.
uint32_t fresh_slices(const Volume& volume, uint32_t shared, uint32_t buffers, uint64_t memory) {
  const VolumeHeader& header = volume.header();
  check_slices_fit(header, memory);
  const uint64_t fitting = std::max<uint64_t>(memory / 4 / buffers / header.slice_bytes(), 2) - shared;
  // A slab that ended within a chunk would have it decoded twice.
  const uint32_t chunk = std::max(volume.slices_per_decode(), 1U);
  const uint64_t slices = std::min<uint64_t>(std::max(ample_slices(header), chunk), fitting);
  return static_cast<uint32_t>(slices < chunk ? slices : slices - slices % chunk);
}

bool fits_whole(const Volume& volume, const Job& job) { return volume.header().bytes() <= job.memory / 4; }

}  // namespace

uint32_t ample_slices(const VolumeHeader& header) {
  // Enough to share among threads. A larger slab leaves the cache between its reading and its use.
  constexpr size_t least_slices = 32;
  constexpr size_t least_bytes = size_t{16} << 20;
  return static_cast<uint32_t>(
      std::min<size_t>(std::max(least_slices, least_bytes / header.slice_bytes()), header.geometry.size.z));
}

void check_slices_fit(const VolumeHeader& header, uint64_t memory) {
  if (4 * header.slice_bytes() > memory) {
    throw InputError(
        "working on slices this large needs at least {} of memory, and the limit is {}. Raise --memory.",
        describe_byte_count(4 * header.slice_bytes()), describe_byte_count(memory));
  }
}

VolumePtr load_if_it_fits(VolumePtr volume, Job& job) {
  if (!fits_whole(*volume, job)) return volume;
  const Feedback::Timer timer(job.feedback, "read");
  return load_volume(volume);
}

VolumePtr decoded_once_if_it_fits(VolumePtr volume, Job& job) {
  if (volume->slices_per_decode() == 0 || !fits_whole(*volume, job)) return volume;
  // Chunks are read whole, as the slices of a glance would not be.
  return volume->slices_per_decode() > 1 ? load_if_it_fits(std::move(volume), job) : kept_once_read(volume);
}

Slab Slab::part(uint32_t offset, uint32_t slices) const {
  const size_t slice_bytes = voxels.size() / count;
  return {first + offset, slices, voxels.share(offset * slice_bytes, slices * slice_bytes)};
}

void for_each_slab(Volume& volume, SlabOverlap overlap, Job& job, std::string_view task,
                   const std::function<void(const Slab&)>& visit) {
  const uint32_t slices = volume.geometry().size.z;
  if (const HostBuffer<std::byte>* const all = volume.voxels()) {
    visit({0, slices, all->share(0, all->size())});
    return;
  }

  const size_t slice_bytes = volume.header().slice_bytes();
  const uint32_t shared = overlap == SlabOverlap::one_slice ? 1 : 0;
  // Copying ahead would gain nothing, since it keeps all threads busy. Decoding a stream keeps only one.
  const bool is_compressed = volume.slices_per_decode() == 1 && 8 * slice_bytes <= job.memory;
  const uint32_t fresh = fresh_slices(volume, shared, is_compressed ? 2 : 1, job.memory);
  const bool reads_ahead = is_compressed && thread_count() > 1;
  std::vector<HostBuffer<std::byte>> buffers(reads_ahead ? 2 : 1);
  for (HostBuffer<std::byte>& buffer : buffers)
    buffer = HostBuffer<std::byte>((shared + fresh) * slice_bytes);

  const auto read_after = [&](const Slab& before) {
    const uint32_t next = before.first + before.count;
    const uint32_t kept = std::min(shared, before.count);
    const uint32_t count = std::min(std::max(kept + fresh, shared + 1), kept + slices - next);
    std::swap(buffers.front(), buffers.back());
    Slab slab{next - kept, count, buffers.front().share(0, count * slice_bytes)};
    std::copy_n(before.voxels.end() - kept * slice_bytes, kept * slice_bytes, slab.voxels.begin());
    volume.read(next, std::span(slab.voxels).subspan(kept * slice_bytes));
    return slab;
  };
  Slab slab;
  Slab ahead;
  for (uint32_t end = 0; end < slices;) {
    // The time of "read" is that of waiting for it.
    std::optional<Feedback::Timer> timer(std::in_place, job.feedback, "read");
    slab = ahead.count > 0 ? std::exchange(ahead, {}) : read_after(slab);
    end = slab.first + slab.count;
    timer.reset();
    if (reads_ahead && end < slices) {
      run_alongside(
          [&] {
            visit(slab);
            timer.emplace(job.feedback, "read");
          },
          [&] { ahead = read_after(slab); });
    } else {
      visit(slab);
    }
    job.feedback.progress(task, static_cast<double>(end) / slices);
  }
}

}  // namespace kigata
