#include "host/geometry/volume/volume.h"

#include <algorithm>

#include "host/base/process/memory.h"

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

}  // namespace

VolumePtr volume_in_memory(VolumeHeader header, HostBuffer<std::byte> voxels) {
  if (voxels.size() != header.bytes()) throw std::logic_error("the voxels do not match their header");
  return std::make_shared<VolumeInMemory>(std::move(header), std::move(voxels));
}

VolumePtr load_volume(const VolumePtr& volume) {
  if (volume->voxels() != nullptr || volume->header().layers > 1) return volume;
  require_memory(volume->header().bytes(), "holding the volume");
  HostBuffer<std::byte> voxels(volume->header().bytes());
  volume->read(0, voxels);
  return volume_in_memory(volume->header(), std::move(voxels));
}

}  // namespace kigata
