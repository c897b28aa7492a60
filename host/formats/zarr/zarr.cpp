#include "host/formats/zarr/zarr.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/values/bytes.h"
#include "host/formats/options/frames.h"
#include "host/formats/options/spacing.h"
#include "host/formats/zarr/metadata.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

GridSize last_three(const std::vector<uint64_t>& sides) {
  const auto from_end = [&](size_t i) { return static_cast<double>(sides[sides.size() - i]); };
  return checked_grid_size(from_end(1), from_end(2), from_end(3));
}

/// Holds no voxels between reads, so a chunk that is deeper than a slab is decoded for each slab that it
/// meets.
class ZarrVolume final : public Volume {
 public:
  ZarrVolume(VolumeHeader header, std::shared_ptr<const Folder> folder, zarr::ArrayMetadata metadata,
             uint64_t frame)
      : Volume(std::move(header)),
        folder_(std::move(folder)),
        metadata_(std::move(metadata)),
        chunk_(last_three(metadata_.chunk_shape)) {
    // The frame fixes the index along each leading axis: partly which chunk, and partly where in it.
    std::string indices;
    for (size_t axis = metadata_.shape.size() - 3; axis-- > 0; frame /= metadata_.shape[axis]) {
      const uint64_t index = frame % metadata_.shape[axis];
      indices.insert(0, fmt::format("{}{}", index / metadata_.chunk_shape[axis], metadata_.separator));
      frame_in_chunk_ += index % metadata_.chunk_shape[axis] * frames_in_chunk_;
      frames_in_chunk_ *= metadata_.chunk_shape[axis];
    }
    metadata_.chunk_prefix += indices;
  }

  void read(uint32_t first, std::span<std::byte> slices) override {
    const GridSize size = geometry().size;
    const size_t end = first + slices.size() / header().slice_bytes();
    const size_t across = (size.x - 1) / chunk_.x + 1;
    const size_t in_layer = across * ((size.y - 1) / chunk_.y + 1);
    const size_t first_layer = first / chunk_.z;
    parallel_tasks(in_layer * ((end - 1) / chunk_.z + 1 - first_layer), [&](size_t i) {
      copy_chunk({i % across, i % in_layer / across, first_layer + i / in_layer}, first, slices);
    });
  }

  /// One slice costs as much as all the slices of its chunks, so a small volume is best read whole.
  bool is_sequential() const override { return chunk_.z > 1; }
  uint32_t slices_per_decode() const override {
    return static_cast<uint32_t>(std::min<size_t>(chunk_.z, geometry().size.z));
  }

 private:
  HostBuffer<std::byte> read_chunk(Vec3<size_t> index) const {
    const std::string name = fmt::format("{0}{2}{1}{3}{1}{4}", metadata_.chunk_prefix, metadata_.separator,
                                         index.z, index.y, index.x);
    HostBuffer<std::byte> bytes(frames_in_chunk_ * chunk_.voxels() * size_of(header().type));
    const bool is_stored = folder_->contains(name);
    if (is_stored) decompress(metadata_.codec, bytes_in(folder_->open(name).read_all()), bytes);
    visit_voxel_type(header().type, [&]<class T>(T) {
      if (!is_stored) std::ranges::fill(writable_voxels_as<T>(bytes), static_cast<T>(metadata_.fill_value));
      if (!is_stored || !metadata_.is_big_endian) return;
      for (T& value : writable_voxels_as<T>(bytes)) value = load<T>(&value, true);
    });
    return bytes;
  }

  /// Chunks at the array's far ends are stored whole, and reach beyond it.
  void copy_chunk(Vec3<size_t> index, size_t first, std::span<std::byte> slices) const {
    const HostBuffer<std::byte> bytes = read_chunk(index);
    const GridSize size = geometry().size;
    const size_t width = size_of(header().type);
    const Vec3<size_t> low{index.x * chunk_.x, index.y * chunk_.y, index.z * chunk_.z};
    const size_t end = std::min(low.z + chunk_.z, first + slices.size() / header().slice_bytes());
    for (size_t slice = std::max(low.z, first); slice < end; ++slice) {
      for (size_t row = low.y; row < std::min<size_t>(low.y + chunk_.y, size.y); ++row) {
        const size_t from =
            ((frame_in_chunk_ * chunk_.z + slice - low.z) * chunk_.y + row - low.y) * chunk_.x;
        const size_t to = ((slice - first) * size.y + row) * size.x + low.x;
        std::memcpy(&slices[to * width], &bytes[from * width],
                    std::min<size_t>(chunk_.x, size.x - low.x) * width);
      }
    }
  }

  std::shared_ptr<const Folder> folder_;
  zarr::ArrayMetadata metadata_;
  GridSize chunk_;
  size_t frames_in_chunk_ = 1, frame_in_chunk_ = 0;
};

void check_chunks(const zarr::ArrayMetadata& metadata) {
  double chunk_bytes = static_cast<double>(size_of(metadata.type));
  double chunks = 1;
  for (size_t axis = 0; axis < metadata.shape.size(); ++axis) {
    const auto side = static_cast<double>(metadata.chunk_shape[axis]);
    chunk_bytes *= side;
    if (axis + 3 >= metadata.shape.size())
      chunks *= std::ceil(static_cast<double>(metadata.shape[axis]) / side);
  }
  if (chunk_bytes > INT32_MAX)
    throw InputError("its chunks are over 2 GiB, which is the limit. Save it in smaller ones.");
  if (chunks > max_files_in_folder)
    throw InputError("it has more than {} chunks, which is the limit. Save it in larger ones.",
                     max_files_in_folder);
  require_memory(static_cast<uint64_t>(chunk_bytes * std::min(chunks, static_cast<double>(thread_count()))),
                 "decoding its chunks");
  const bool fill_fits = visit_voxel_type(metadata.type, [&]<class T>(T) {
    return (std::is_floating_point_v<T> && !std::isfinite(metadata.fill_value)) ||
           Interval{std::numeric_limits<T>::lowest(), std::numeric_limits<T>::max()}.contains(
               metadata.fill_value);
  });
  if (!fill_fits) throw damaged("its fill value, {}, is no {}", metadata.fill_value, name_of(metadata.type));
}

}  // namespace

bool holds_zarr(const Folder& folder, const std::string& prefix) {
  return std::ranges::any_of(std::array{".zarray", ".zgroup", "zarr.json"},
                             [&](const char* name) { return folder.contains(prefix + name); });
}

VolumePtr open_zarr(const std::shared_ptr<const Folder>& folder, const std::string& prefix,
                    const VolumeReadOptions& options, Feedback& feedback) {
  zarr::ArrayMetadata metadata = zarr::read_metadata(*folder, prefix);
  check_chunks(metadata);
  double frames = 1;
  for (size_t axis = 0; axis + 3 < metadata.shape.size(); ++axis)
    frames *= static_cast<double>(metadata.shape[axis]);
  const uint32_t frame = chosen_frame(frames, options, feedback);
  if (!metadata.spacing && !options.spacing)
    feedback.warn("The array gives no voxel size, so 1 mm was assumed. --spacing sets it.");
  const Vec3d step = metadata.spacing.value_or(Vec3d{1, 1, 1});
  VolumeHeader header{
      .geometry = regular_geometry(last_three(metadata.shape), metadata.origin,
                                   {{{step.x, 0, 0}, {0, step.y, 0}, {0, 0, step.z}}}, options),
      .type = metadata.type};
  check_geometry(header.geometry);
  return std::make_shared<ZarrVolume>(std::move(header), folder, std::move(metadata), frame);
}

}  // namespace kigata
