#include "host/geometry/volume/views.h"

#include <algorithm>
#include <cmath>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Makes each slice from one slice of the source.
class SliceView : public Volume {
 public:
  SliceView(VolumeHeader header, VolumePtr source, uint32_t first_slice)
      : Volume(std::move(header)), source_(std::move(source)), first_slice_(first_slice) {}

  void read(uint32_t first, std::span<std::byte> slices) final {
    const size_t in_bytes = source_->header().slice_bytes();
    const size_t out_bytes = header().slice_bytes();
    const size_t count = slices.size() / out_bytes;
    // Several at a time lets the source decode in parallel, in little more memory than the result takes.
    const size_t batch = std::clamp<size_t>(slices.size() / 4 / in_bytes, 1, 4 * thread_count());
    HostBuffer<std::byte> input(batch * in_bytes);
    for (size_t done = 0; done < count; done += batch) {
      const size_t now = std::min(batch, count - done);
      source_->read(first_slice_ + first + static_cast<uint32_t>(done), {input.data(), now * in_bytes});
      parallel_tasks(now, [&](size_t i) {
        convert({input.data() + i * in_bytes, in_bytes}, slices.subspan((done + i) * out_bytes, out_bytes));
      });
    }
    // A compressed source verifies its checksum when its last slice is read.
    const uint32_t last = source_->geometry().size.z - 1;
    if (first + count == geometry().size.z && first_slice_ + first + count <= last) {
      source_->read(last, {input.data(), in_bytes});
    }
  }

  bool is_sequential() const final { return source_->is_sequential(); }
  uint32_t slices_per_decode() const final { return source_->slices_per_decode(); }

 protected:
  const Volume& source() const { return *source_; }

 private:
  virtual void convert(std::span<const std::byte> from, std::span<std::byte> to) const = 0;

  VolumePtr source_;
  uint32_t first_slice_;
};

class CroppedView final : public SliceView {
 public:
  CroppedView(VolumeHeader header, VolumePtr source, VoxelBox box)
      : SliceView(std::move(header), std::move(source), box.first.z), box_(box) {}

  VolumePtr layer(uint32_t index) const override { return cropped_view(source().layer(index), box_); }

 private:
  void convert(std::span<const std::byte> from, std::span<std::byte> to) const override {
    const size_t voxel = size_of(header().type);
    for (size_t row = 0; row < box_.size.y; ++row) {
      const size_t start = (box_.first.y + row) * source().geometry().size.x + box_.first.x;
      std::copy_n(&from[start * voxel], box_.size.x * voxel, &to[row * box_.size.x * voxel]);
    }
  }

  VoxelBox box_;
};

class RealView final : public SliceView {
 public:
  RealView(VolumeHeader header, VolumePtr source, double factor)
      : SliceView(std::move(header), std::move(source), 0), factor_(factor) {}

 private:
  void convert(std::span<const std::byte> from, std::span<std::byte> to) const override {
    const VolumeHeader& stored = source().header();
    visit_voxel_type(stored.type, [&](auto zero) {
      std::ranges::transform(
          voxels_as<decltype(zero)>(from), writable_voxels_as<float>(to).begin(), [&](double value) {
            const bool is_padding = stored.padding && stored.padding->contains(value);
            return is_padding ? NAN : static_cast<float>(factor_ * stored.rescale.real(value));
          });
    });
  }

  double factor_;
};

class ForegroundView final : public SliceView {
 public:
  ForegroundView(VolumeHeader header, VolumePtr source)
      : SliceView(std::move(header), std::move(source), 0) {}

 private:
  void convert(std::span<const std::byte> from, std::span<std::byte> to) const override {
    const Rescale rescale = source().header().rescale;
    visit_voxel_type(source().header().type, [&](auto zero) {
      std::ranges::transform(voxels_as<decltype(zero)>(from), to.begin(),
                             [&](double value) { return std::byte{std::abs(rescale.real(value)) > 0}; });
    });
  }
};

class ReheadedView final : public Volume {
 public:
  ReheadedView(VolumeHeader header, VolumePtr source)
      : Volume(std::move(header)), source_(std::move(source)) {}

  void read(uint32_t first, std::span<std::byte> slices) override { source_->read(first, slices); }
  const HostBuffer<std::byte>* voxels() const override { return source_->voxels(); }
  bool is_sequential() const override { return source_->is_sequential(); }
  uint32_t slices_per_decode() const override { return source_->slices_per_decode(); }
  VolumePtr layer(uint32_t index) const override { return with_header(source_->layer(index), header()); }

 private:
  VolumePtr source_;
};

}  // namespace

VolumePtr cropped_view(VolumePtr source, VoxelBox box) {
  VolumeHeader header = source->header();
  header.geometry = cropped(header.geometry, box);
  return std::make_shared<CroppedView>(std::move(header), std::move(source), box);
}

VolumePtr real_view(VolumePtr source, double factor) {
  VolumeHeader header{.geometry = source->geometry(),
                      .type = VoxelType::float32,
                      .content = source->header().content,
                      .segments = source->header().segments,
                      .value_unit = source->header().value_unit};
  return std::make_shared<RealView>(std::move(header), std::move(source), factor);
}

VolumePtr foreground_view(VolumePtr source) {
  VolumeHeader header{.geometry = source->geometry(), .type = VoxelType::uint8};
  return std::make_shared<ForegroundView>(std::move(header), std::move(source));
}

VolumePtr with_header(VolumePtr source, VolumeHeader header) {
  return std::make_shared<ReheadedView>(std::move(header), std::move(source));
}

}  // namespace kigata
