#include "host/formats/volumes/mgh.h"

#include <algorithm>
#include <array>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/formats/options/spacing.h"
#include "host/formats/volumes/stored_volume.h"

namespace kigata {
namespace {

/// The header is big-endian: seven integers (version, three sides, frames, type and one more), a 16-bit flag
/// that the rest is valid, and five vectors of floats in RAS (voxel size, three axes and the centre).
class MghHeader {
 public:
  static constexpr size_t size = 284;

  explicit MghHeader(ByteStream& stream) { stream.read(std::as_writable_bytes(std::span(bytes_))); }

  int32_t integer(size_t index) const { return load<int32_t>(&bytes_[4 * index], true); }
  bool is_placed() const { return load<int16_t>(&bytes_[28], true) > 0; }
  Vec3d vector(size_t index) const {
    const auto at = [&](size_t axis) { return load<float>(&bytes_[30 + 12 * index + 4 * axis], true); };
    return Vec3f{at(0), at(1), at(2)}.as<double>();
  }

 private:
  std::array<char, size> bytes_{};
};

VoxelType mgh_type(int32_t code) {
  constexpr std::pair<int32_t, VoxelType> types[] = {{0, VoxelType::uint8},
                                                     {1, VoxelType::int32},
                                                     {3, VoxelType::float32},
                                                     {4, VoxelType::int16},
                                                     {10, VoxelType::uint16}};
  for (const auto& [known, type] : types) {
    if (known == code) return type;
  }
  throw InputError("voxels of MGH type {} cannot be read. Save the volume as integers or floats.", code);
}

}  // namespace

VolumePtr open_mgh(const FileInFolder& file, const VolumeReadOptions& options, Feedback& feedback) {
  const InputFile input = file.open();
  StoredData data{.open_file = [input](size_t) { return InputFile(input); },
                  .compression = is_gzip(input) ? Compression::gzip : Compression::none,
                  .skip = MghHeader::size,
                  .big_endian = true};
  const MghHeader fields(*open_stream(input, data.compression));
  if ((fields.integer(0) & 0xFF) != 1) throw damaged("it does not start with an MGH header");
  const GridSize size = checked_grid_size(fields.integer(1), fields.integer(2), fields.integer(3));

  std::array<Vec3d, 3> steps{{{1, 0, 0}, {0, 0, -1}, {0, -1, 0}}};
  Vec3d centre{};
  if (fields.is_placed()) {
    for (size_t axis = 0; axis < 3; ++axis)
      steps[axis] = flip_lps_ras(fields.vector(axis + 1)) * fields.vector(0)[static_cast<int>(axis)];
    centre = flip_lps_ras(fields.vector(4));
  } else {
    feedback.warn(
        "The header gives no orientation. FreeSurfer's coronal slices of 1 mm were assumed, so check left "
        "and right.");
  }
  const Vec3d origin = centre - (steps[0] * size.x + steps[1] * size.y + steps[2] * size.z) / 2;
  choose_frame(data, fields.integer(4), options, feedback);
  return open_stored_volume(
      {.geometry = regular_geometry(size, origin, steps, options), .type = mgh_type(fields.integer(5))},
      std::move(data));
}

}  // namespace kigata
