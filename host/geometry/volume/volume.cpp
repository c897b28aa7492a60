#include "host/geometry/volume/volume.h"

#include <algorithm>

#include "host/base/process/memory.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class VolumeInMemory final : public Volume {
 public:
  VolumeInMemory(VolumeHeader header, HostBuffer<std::byte> voxels)
      : Volume(std::move(header)), voxels_(std::move(voxels)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    std::copy_n(voxels_.data() + first * header().slice_bytes(), slices.size(), slices.data());
  }

  const HostBuffer<std::byte>* voxels() const override { return &voxels_; }

 private:
  HostBuffer<std::byte> voxels_;
};

/// Holds its source's slices from the first to the furthest that was asked for.
class KeptVolume final : public Volume {
 public:
  explicit KeptVolume(VolumePtr source)
      : Volume(source->header()), source_(std::move(source)), voxels_(header().bytes()) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const size_t bytes = header().slice_bytes();
    keep_first(first * bytes + slices.size());
    parallel_tasks(slices.size() / bytes,
                   [&](size_t i) { std::copy_n(&voxels_[(first + i) * bytes], bytes, &slices[i * bytes]); });
  }

  void keep_first(size_t bytes) {
    if (bytes <= kept_bytes_) return;
    source_->read(static_cast<uint32_t>(kept_bytes_ / header().slice_bytes()),
                  {&voxels_[kept_bytes_], bytes - kept_bytes_});
    kept_bytes_ = bytes;
  }

  const HostBuffer<std::byte>* voxels() const override { return is_whole() ? &voxels_ : nullptr; }
  uint32_t slices_per_decode() const override { return is_whole() ? 0 : source_->slices_per_decode(); }

 private:
  bool is_whole() const { return kept_bytes_ == voxels_.size(); }

  VolumePtr source_;
  HostBuffer<std::byte> voxels_;
  size_t kept_bytes_ = 0;
};

}  // namespace

VolumePtr volume_in_memory(VolumeHeader header, HostBuffer<std::byte> voxels) {
  if (voxels.size() != header.bytes()) throw std::logic_error("the voxels do not match their header");
  return std::make_shared<VolumeInMemory>(std::move(header), std::move(voxels));
}

VolumePtr kept_once_read(const VolumePtr& volume) {
  if (volume->voxels() != nullptr || volume->header().layers > 1 ||
      dynamic_cast<KeptVolume*>(volume.get()) != nullptr)
    return volume;
  require_memory(volume->header().bytes(), "holding the volume");
  return std::make_shared<KeptVolume>(volume);
}

VolumePtr load_volume(const VolumePtr& volume) {
  if (auto* const kept = dynamic_cast<KeptVolume*>(volume.get())) kept->keep_first(volume->header().bytes());
  if (volume->voxels() != nullptr || volume->header().layers > 1) return volume;
  require_memory(volume->header().bytes(), "holding the volume");
  HostBuffer<std::byte> voxels(volume->header().bytes());
  volume->read(0, voxels);
  return volume_in_memory(volume->header(), std::move(voxels));
}

}  // namespace kigata
