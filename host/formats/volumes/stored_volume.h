// Voxels that follow one another in a file, as NIfTI, NRRD, MetaImage, MGH and raw files all store them.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/base/files/byte_stream.h"
#include "host/formats/options/read_options.h"
#include "host/geometry/volume/volume.h"

namespace kigata {

/// A voxel's type in a file. 64-bit integers become float64 as they are read.
struct StoredType {
  enum class Wide : uint8_t { no, int64, uint64 };

  VoxelType type = VoxelType::uint8;
  Wide wide = Wide::no;
};

/// Where the voxels are, and how they are encoded.
struct StoredData {
  std::function<InputFile(size_t)> open_file;  ///< Each file holds an equal share of the slices.
  size_t file_count = 1;
  Compression compression = Compression::none;
  uint64_t skip = 0;     ///< Bytes before the voxels in each file, after decompression.
  bool at_end = false;   ///< Instead of `skip`: the voxels are each file's last bytes.
  bool is_text = false;  ///< Numbers between spaces or commas. Such a volume is read whole.
  StoredType::Wide wide = StoredType::Wide::no;
  bool big_endian = false;
  uint32_t frames = 1;       ///< Volumes in the file: time points, channels or layers.
  uint32_t frame = 0;        ///< The one to read.
  bool interleaved = false;  ///< The frame changes faster than the column.
};

/// A volume that reads its slices from the files on demand. Throws InputError at once for a header that
/// promises more than its files can hold.
VolumePtr open_stored_volume(VolumeHeader header, StoredData data);

/// Sets `data.frames`, and `data.frame` as `chosen_frame` gives it.
void choose_frame(StoredData& data, double frames, const VolumeReadOptions& options, Feedback& feedback);

/// Opens a file without a header. Throws InputError unless `options` has its layout and spacing, and they fit
/// its size.
VolumePtr open_raw(const InputFile& file, const VolumeReadOptions& options);

}  // namespace kigata
