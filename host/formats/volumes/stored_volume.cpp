#include "host/formats/volumes/stored_volume.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/base/feedback/errors.h"
#include "host/base/process/memory.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/formats/options/frames.h"
#include "host/formats/options/spacing.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

uint64_t bytes_per_file(const VolumeHeader& header, const StoredData& data) {
  return header.bytes() / data.file_count * data.frames;
}

void to_native(std::span<std::byte> voxels, VoxelType type, const StoredData& data) {
  if (data.big_endian) {
    visit_voxel_type(type, [&](auto zero) {
      const auto values = writable_voxels_as<decltype(zero)>(voxels);
      parallel_for(values.size(), [&](size_t i) { values[i] = load<decltype(zero)>(&values[i], true); });
    });
  }
  if (data.wide == StoredType::Wide::no) return;
  for (double& value : writable_voxels_as<double>(voxels)) {
    value = data.wide == StoredType::Wide::int64 ? static_cast<double>(load<int64_t>(&value))
                                                 : static_cast<double>(load<uint64_t>(&value));
  }
}

class StoredVolume final : public Volume {
 public:
  StoredVolume(VolumeHeader header, StoredData data)
      : Volume(std::move(header)),
        data_(std::move(data)),
        file_slices_(geometry().size.z / static_cast<uint32_t>(data_.file_count)),
        slice_stride_(this->header().slice_bytes() * (data_.interleaved ? data_.frames : 1)) {}

  void read(uint32_t first, std::span<std::byte> slices) override {
    for (std::span<std::byte> rest = slices; !rest.empty();) {
      const size_t count =
          std::min<size_t>(rest.size() / header().slice_bytes(), file_slices_ - first % file_slices_);
      seek(first);
      read_slices(rest.first(count * header().slice_bytes()));
      rest = rest.subspan(count * header().slice_bytes());
      next_slice_ = first += static_cast<uint32_t>(count);
      if (next_slice_ % file_slices_ == 0) close_file();
    }
    to_native(slices, header().type, data_);
  }

  bool is_sequential() const override { return data_.compression != Compression::none; }

  VolumePtr layer(uint32_t index) const override {
    StoredData data = data_;
    data.frame = index;
    return std::make_shared<StoredVolume>(header(), std::move(data));
  }

 private:
  void seek(uint32_t slice) {
    if (!stream_ || slice < next_slice_ || slice / file_slices_ != next_slice_ / file_slices_) {
      const InputFile file = data_.open_file(slice / file_slices_);
      stream_ = open_stream(file, data_.compression);
      stream_->skip(data_.at_end ? file.size() - bytes_per_file(header(), data_) : data_.skip);
      if (!data_.interleaved) stream_->skip(data_.frame * header().bytes());
      next_slice_ = slice - slice % file_slices_;
    }
    stream_->skip((slice - next_slice_) * slice_stride_);
  }

  void read_slices(std::span<std::byte> slices) {
    if (slice_stride_ == header().slice_bytes()) {
      stream_->read(slices);
      return;
    }
    const size_t voxel = size_of(header().type);
    const size_t stride = voxel * data_.frames;
    HostBuffer<std::byte> block(std::max<size_t>(1, (size_t{1} << 20) / stride) * stride);
    for (size_t done = 0; done < slices.size();) {
      block.truncate((slices.size() - done) * data_.frames);
      stream_->read(block);
      for (size_t at = data_.frame * voxel; at < block.size(); at += stride, done += voxel) {
        std::copy_n(&block[at], voxel, &slices[done]);
      }
    }
  }

  /// Goes on to the end, where the checksum is.
  void close_file() {
    constexpr uint64_t most_trailing_bytes = 1 << 20;
    if (!data_.interleaved) stream_->skip((data_.frames - 1 - data_.frame) * header().bytes());
    stream_->skip_up_to(most_trailing_bytes);
    stream_.reset();
  }

  StoredData data_;
  uint32_t file_slices_;
  uint64_t slice_stride_;
  std::unique_ptr<ByteStream> stream_;
  uint32_t next_slice_ = 0;
};

template <class T>
void parse_voxels(std::string_view text, std::span<T> voxels) {
  Words words(text);
  for (T& voxel : voxels) {
    const std::string_view word = words.next();
    const std::optional<double> value = to_number<double>(word);
    if (word.empty()) throw damaged("it lists fewer voxels than the header promises");
    const bool fits = value && (std::is_floating_point_v<T> ||
                                (*value >= static_cast<double>(std::numeric_limits<T>::lowest()) &&
                                 *value <= static_cast<double>(std::numeric_limits<T>::max())));
    if (!fits) throw damaged("'{}' is not a voxel of type {}", printable(word), name_of(voxel_type_of<T>()));
    voxel = static_cast<T>(*value);
  }
}

VolumePtr read_text_volume(VolumeHeader header, const StoredData& data) {
  if (data.frames > 1 || data.file_count > 1) {
    throw InputError("voxels written as text are read only for one volume in one file. Save them as binary.");
  }
  HostBuffer<char> bytes = data.open_file(0).from(data.skip).read_all();
  if (header.geometry.size.voxels() > bytes.size())
    throw damaged("it lists fewer voxels than the header promises");
  std::ranges::replace(bytes, ',', ' ');
  require_memory(header.bytes(), "holding the volume");
  HostBuffer<std::byte> voxels(header.bytes());
  std::string decoded;
  visit_voxel_type(header.type, [&](auto zero) {
    parse_voxels(decode_text(bytes_in(bytes), decoded), writable_voxels_as<decltype(zero)>(voxels));
  });
  return volume_in_memory(std::move(header), std::move(voxels));
}

void check_sizes(const VolumeHeader& header, const StoredData& data) {
  if (data.file_count == 0 || header.geometry.size.z % data.file_count != 0) {
    throw damaged("{} data files cannot share {} slices", data.file_count, header.geometry.size.z);
  }
  if (data.file_count > 1 && data.frames > 1 && !data.interleaved) {
    throw InputError(
        "4D data spread over several files is not supported. Save the one volume that you need.");
  }
  if (data.at_end && data.compression != Compression::none) {
    throw InputError("the header counts back from the end of compressed data. Save the volume again.");
  }
  const double needed =
      static_cast<double>(header.bytes()) / static_cast<double>(data.file_count) * data.frames +
      static_cast<double>(data.skip);
  for (size_t file = 0; file < data.file_count; ++file) {
    const uint64_t size = data.open_file(file).size();
    if (needed > std::min(1e18, static_cast<double>(largest_expansion(size, data.compression)))) {
      throw damaged("the header promises {:.0f} bytes, but there are only {}{}", needed, size,
                    data.compression == Compression::none ? "" : " compressed ones");
    }
  }
}

}  // namespace

VolumePtr open_stored_volume(VolumeHeader header, StoredData data) {
  check_geometry(header.geometry);
  if (data.is_text) return read_text_volume(std::move(header), data);
  check_sizes(header, data);
  return std::make_shared<StoredVolume>(std::move(header), std::move(data));
}

void choose_frame(StoredData& data, double frames, const VolumeReadOptions& options, Feedback& feedback) {
  data.frame = chosen_frame(frames, options, feedback);
  data.frames = static_cast<uint32_t>(frames);
}

VolumePtr open_raw(const InputFile& file, const VolumeReadOptions& options) {
  if (!options.raw || !options.spacing) {
    throw InputError(
        "raw voxels say nothing of themselves. Give --raw-size X,Y,Z, --raw-type and --spacing X,Y,Z.");
  }
  const RawLayout& raw = *options.raw;
  const GridSize size = checked_grid_size(raw.size.x, raw.size.y, raw.size.z);
  VolumeHeader header{.geometry = regular_geometry(size, raw.origin, {}, options), .type = raw.type};
  // A wrong size or type would shear the volume, and nothing else would show it.
  if (file.size() != raw.offset.value_or(0) + header.bytes() &&
      !(raw.offset && file.size() > *raw.offset + header.bytes())) {
    throw InputError(
        "{} x {} x {} voxels of {} take {} bytes, but the file has {}. Check --raw-size, --raw-type and "
        "--raw-offset.",
        size.x, size.y, size.z, name_of(raw.type), header.bytes(), file.size());
  }
  return open_stored_volume(std::move(header), {.open_file = [file](size_t) { return file; },
                                                .skip = raw.offset.value_or(0),
                                                .big_endian = raw.big_endian});
}

}  // namespace kigata
