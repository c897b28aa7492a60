#include "host/formats/dicom/stack_volume.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata::dicom {
namespace {

VoxelType voxel_type(const PixelFormat& pixels) {
  if (pixels.is_float && pixels.bits_allocated == 32) return VoxelType::float32;
  if (pixels.is_float && pixels.bits_allocated == 64) return VoxelType::float64;
  if (pixels.bits_stored >= 1 && pixels.bits_stored <= pixels.bits_allocated) {
    if (pixels.bits_allocated == 8) return pixels.is_signed ? VoxelType::int8 : VoxelType::uint8;
    if (pixels.bits_allocated == 16) return pixels.is_signed ? VoxelType::int16 : VoxelType::uint16;
    if (pixels.bits_allocated == 32) return pixels.is_signed ? VoxelType::int32 : VoxelType::uint32;
  }
  throw InputError(
      "its pixels have {} bits in {}, and only 8, 16 or 32 can be read. Export it as NIfTI or NRRD.",
      pixels.bits_stored, pixels.bits_allocated);
}

/// Drops the bits that are not part of the value, where old files keep overlays, and extends the sign.
template <class T>
void keep_stored_bits(std::span<T> values, const FileRecord& file) {
  if constexpr (std::is_integral_v<T>) {
    const PixelFormat& pixels = file.pixels;
    const int spare = pixels.bits_allocated - pixels.bits_stored;
    if (spare == 0) return;
    // GDCM has already moved the values that it decoded down to bit 0.
    const bool is_raised = file.storage.offset != 0 && pixels.high_bit >= pixels.bits_stored &&
                           pixels.high_bit < pixels.bits_allocated;
    const int above = is_raised ? pixels.bits_allocated - 1 - pixels.high_bit : spare;
    const auto clean = [=](T value) { return static_cast<T>(static_cast<T>(value << above) >> spare); };
    // A padding value may use all the bits.
    const T padding = file.padding && !is_raised ? static_cast<T>((*file.padding)[0]) : T{};
    for (T& value : values) value = value == padding ? value : clean(value);
  }
}

/// Whether one type, one rescale and one padding value serve all the slices.
bool is_uniform(const Stack& stack) {
  const FileRecord& file = stack.record();
  return std::ranges::all_of(stack.slices, [&](const Slice& slice) {
    return voxel_type(slice.file->record.pixels) == voxel_type(file.pixels) &&
           slice.values.rescale == stack.slices[0].values.rescale &&
           slice.file->record.padding == file.padding;
  });
}

VolumeHeader header_of(const Stack& stack, Geometry geometry) {
  const Slice& first = stack.slices[0];
  const FileRecord& file = stack.record();
  VolumeHeader header{
      .geometry = std::move(geometry), .type = voxel_type(file.pixels), .rescale = first.values.rescale};
  header.value_unit = first.values.unit;
  if (std::ranges::all_of(stack.slices,
                          [&](const Slice& slice) { return slice.values.content == first.values.content; }))
    header.content = first.values.content;
  if (file.padding)
    header.padding = {static_cast<double>((*file.padding)[0]), static_cast<double>((*file.padding)[1])};

  if (!is_uniform(stack)) {
    if (header.padding)
      header.padding->high = header.padding->low =
          static_cast<float>(header.rescale.real(header.padding->low));
    header.type = VoxelType::float32;
    header.rescale = {};
  }
  return header;
}

class StackVolume final : public Volume {
 public:
  StackVolume(VolumeHeader header, Stack stack, std::shared_ptr<const Folder> folder,
              std::unique_ptr<WorkerPool> workers)
      : Volume(std::move(header)),
        is_real_(!is_uniform(stack)),
        stack_(std::move(stack)),
        folder_(std::move(folder)),
        workers_(std::move(workers)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const size_t size = header().slice_bytes();
    workers_->for_each(slices.size() / size, [&](size_t i, Worker& worker) {
      const Slice& slice = stack_.slices[first + i];
      try {
        if (is_real_) {
          read_real(slice, worker, writable_voxels_as<float>(slices.subspan(i * size, size)));
        } else {
          read_stored(slice, worker, slices.subspan(i * size, size));
        }
      } catch (const InputError& error) {
        throw InputError("in '{}', {}", printable(slice.file->name, 200), error.what());
      }
    });
  }

  uint32_t slices_per_decode() const override {
    const PixelStorage& storage = stack_.record().storage;
    return storage.offset == 0 || storage.is_deflated ? 1 : 0;
  }

 private:
  void read_stored(const Slice& slice, Worker& worker, std::span<std::byte> pixels) const {
    const FileRecord& record = slice.file->record;
    read_frame(*slice.file, folder_->open(slice.file->name), slice.frame, worker, pixels);
    visit_voxel_type(voxel_type(record.pixels), [&](auto zero) {
      keep_stored_bits(writable_voxels_as<decltype(zero)>(pixels), record);
    });
  }

  void read_real(const Slice& slice, Worker& worker, std::span<float> values) const {
    const FileRecord& record = slice.file->record;
    HostBuffer<std::byte> stored(record.pixels.frame_bytes());
    read_stored(slice, worker, stored);
    const std::optional<Interval>& padding = header().padding;
    visit_voxel_type(voxel_type(record.pixels), [&](auto zero) {
      std::ranges::transform(voxels_as<decltype(zero)>(stored), values.begin(), [&](double value) {
        const bool is_padding = padding && record.padding &&
                                value >= static_cast<double>((*record.padding)[0]) &&
                                value <= static_cast<double>((*record.padding)[1]);
        return static_cast<float>(is_padding ? padding->low : slice.values.rescale.real(value));
      });
    });
  }

  bool is_real_;  ///< Whether each slice is rescaled as it is read.
  Stack stack_;
  std::shared_ptr<const Folder> folder_;
  std::unique_ptr<WorkerPool> workers_;
};

}  // namespace

VolumePtr stack_volume(Stack stack, Geometry geometry, std::shared_ptr<const Folder> folder,
                       std::unique_ptr<WorkerPool> workers) {
  for (const Slice& slice : stack.slices) require_decoder(slice.file->record);
  check_geometry(geometry);
  VolumeHeader header = header_of(stack, std::move(geometry));
  return std::make_shared<StackVolume>(std::move(header), std::move(stack), std::move(folder),
                                       std::move(workers));
}

}  // namespace kigata::dicom
