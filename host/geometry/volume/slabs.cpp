#include "host/geometry/volume/slabs.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

uint32_t slices_per_slab(const VolumeHeader& header, uint64_t budget) {
  check_slices_fit(header, budget);
  // More than this gains nothing: threads are busy, and fresh pages cost more than reused ones.
  const uint64_t ample = std::max<uint64_t>(uint64_t{64} << 20, 16 * thread_count() * header.slice_bytes());
  const uint64_t slices = std::max<uint64_t>(std::min(ample, budget / 4) / header.slice_bytes(), 2);
  return static_cast<uint32_t>(std::min<uint64_t>(slices, header.geometry.size.z));
}

}  // namespace

void check_slices_fit(const VolumeHeader& header, uint64_t memory) {
  if (4 * header.slice_bytes() > memory) {
    throw InputError(
        "working on slices this large needs at least {} of memory, and the limit is {}. Raise --memory.",
        describe_byte_count(4 * header.slice_bytes()), describe_byte_count(memory));
  }
}

VolumePtr load_if_it_fits(VolumePtr volume, Job& job) {
  if (volume->header().bytes() > job.memory / 4) return volume;
  const Feedback::Timer timer(job.feedback, "read");
  return load_volume(volume);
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
  const uint32_t room = slices_per_slab(volume.header(), job.memory);
  HostBuffer<std::byte> buffer(room * slice_bytes);
  for (uint32_t next = 0; next < slices;) {
    const uint32_t kept = next > 0 && overlap == SlabOverlap::one_slice ? 1 : 0;
    const uint32_t fresh = std::min(room - kept, slices - next);
    {
      const Feedback::Timer timer(job.feedback, "read");
      std::copy_n(buffer.end() - slice_bytes, kept * slice_bytes, buffer.begin());
      volume.read(next, {buffer.data() + kept * slice_bytes, fresh * slice_bytes});
    }
    visit({next - kept, kept + fresh, buffer.share(0, (kept + fresh) * slice_bytes)});
    next += fresh;
    job.feedback.progress(task, static_cast<double>(next) / slices);
  }
}

}  // namespace kigata
