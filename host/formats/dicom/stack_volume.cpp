#include "host/formats/dicom/stack_volume.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"

namespace kigata::dicom {
namespace {

VoxelType voxel_type(const PixelFormat& pixels) {
  if (pixels.bits_stored >= 1 && pixels.bits_stored <= pixels.bits_allocated) {
    if (pixels.bits_allocated == 8) return pixels.is_signed ? VoxelType::int8 : VoxelType::uint8;
    if (pixels.bits_allocated == 16) return pixels.is_signed ? VoxelType::int16 : VoxelType::uint16;
    if (pixels.bits_allocated == 32) return pixels.is_signed ? VoxelType::int32 : VoxelType::uint32;
  }
  throw InputError(
      "its pixels have {} bits in {}, and only 8, 16 or 32 can be read. Export it as NIfTI or NRRD.",
      pixels.bits_stored, pixels.bits_allocated);
}

Rescale rescale_of(const Slice& slice) { return {slice.slope, slice.intercept}; }

/// Drops the bits that are not part of the value, where old files keep overlays, and extends the sign.
template <class T>
void keep_stored_bits(std::span<T> values, const FileRecord& file) {
  if constexpr (std::is_integral_v<T>) {
    const PixelFormat& pixels = file.pixels;
    const uint32_t spare = pixels.bits_allocated - pixels.bits_stored;
    if (spare == 0) return;
    // GDCM has already moved the values that it decoded down to bit 0.
    const bool is_raised = file.pixel_offset != 0 && pixels.high_bit >= pixels.bits_stored &&
                           pixels.high_bit < pixels.bits_allocated;
    const uint32_t above = is_raised ? pixels.bits_allocated - 1 - pixels.high_bit : spare;
    const auto clean = [=](T value) { return static_cast<T>(static_cast<T>(value << above) >> spare); };
    // A padding value may use all the bits.
    const T padding = file.padding && !is_raised ? static_cast<T>((*file.padding)[0]) : T{};
    for (T& value : values) value = value == padding ? value : clean(value);
  }
}

VolumeHeader header_of(const Stack& stack, Geometry geometry) {
  const Slice& first = stack.slices[0];
  const FileRecord& file = stack.record();
  VolumeHeader header{
      .geometry = std::move(geometry), .type = voxel_type(file.pixels), .rescale = rescale_of(first)};
  const std::string_view modality = trim(bytes_in(file.modality));
  if (modality == "CT") header.content = Content::hounsfield;
  if (modality == "MR" || modality == "PT" || modality == "NM" || modality == "US")
    header.content = Content::other_intensity;
  if (file.padding)
    header.padding = {static_cast<double>((*file.padding)[0]), static_cast<double>((*file.padding)[1])};

  const bool is_uniform = std::ranges::all_of(stack.slices, [&](const Slice& slice) {
    return voxel_type(slice.file->record.pixels) == header.type && rescale_of(slice) == header.rescale &&
           slice.file->record.padding == file.padding;
  });
  if (!is_uniform) {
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
        stack_(std::move(stack)),
        folder_(std::move(folder)),
        workers_(std::move(workers)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    const size_t size = header().slice_bytes();
    workers_->for_each(slices.size() / size, [&](size_t i, Worker& worker) {
      const Slice& slice = stack_.slices[first + i];
      try {
        if (header().type == VoxelType::float32) {
          read_real(slice, worker, writable_voxels_as<float>(slices.subspan(i * size, size)));
        } else {
          read_stored(slice, worker, slices.subspan(i * size, size));
        }
      } catch (const InputError& error) {
        throw InputError("in '{}', {}", printable(slice.file->name, 200), error.what());
      }
    });
  }

 private:
  void read_stored(const Slice& slice, Worker& worker, std::span<std::byte> pixels) const {
    const FileRecord& record = slice.file->record;
    const InputFile file = folder_->open(slice.file->name);
    if (record.pixel_offset != 0) {
      file.read(record.pixel_offset + slice.frame * pixels.size(), pixels);
    } else {
      const HostBuffer<char> decoded = worker.ask({decode_frame, slice.file->key, slice.frame}, file);
      if (decoded.size() != pixels.size())
        throw damaged("the pixels decode to {} bytes, not {}", decoded.size(), pixels.size());
      std::memcpy(pixels.data(), decoded.data(), pixels.size());
    }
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
        return static_cast<float>(is_padding ? padding->low : rescale_of(slice).real(value));
      });
    });
  }

  Stack stack_;
  std::shared_ptr<const Folder> folder_;
  std::unique_ptr<WorkerPool> workers_;
};

}  // namespace

VolumePtr stack_volume(Stack stack, Geometry geometry, std::shared_ptr<const Folder> folder,
                       std::unique_ptr<WorkerPool> workers) {
  check_geometry(geometry);
  VolumeHeader header = header_of(stack, std::move(geometry));
  return std::make_shared<StackVolume>(std::move(header), std::move(stack), std::move(folder),
                                       std::move(workers));
}

}  // namespace kigata::dicom
