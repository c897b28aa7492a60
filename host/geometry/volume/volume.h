// A volume: a stack of voxel slices, where they lie in the patient, and what their values mean. Every reader
// gives one, and voxels are read only as they are asked for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/base/values/colour.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/geometry.h"

namespace kigata {

/// What the file claims its values to be. A claim may be wrong: `meaning.h` tests it against the voxels.
enum class Content : uint8_t {
  unknown,          ///< The file does not say, as most NIfTI, NRRD and TIFF files do not.
  hounsfield,       ///< CT numbers: air is -1000 and water 0.
  other_intensity,  ///< Measured, but not in Hounsfield units: MR, PET, ultrasound, a dose or a density map.
  labels,           ///< Each whole number is a structure, and 0 is the background.
  level_set,        ///< Signed distance from a surface, negative inside.
};

/// The linear map from the values as stored to the real ones, such as Hounsfield units. `slope` is not 0.
struct Rescale {
  double slope = 1;
  double intercept = 0;

  double real(double stored) const { return stored * slope + intercept; }
  double stored(double real) const { return (real - intercept) / slope; }
  bool operator==(const Rescale&) const = default;
};

/// A structure that a segmentation names. Segments that overlap are stored in different layers.
struct Segment {
  int64_t value = 1;  ///< The real value of its voxels.
  uint32_t layer = 0;
  std::string name;  ///< UTF-8, without control characters.
  std::optional<Colour> colour;
};

/// All that is known of a volume without reading a voxel.
struct VolumeHeader {
  Geometry geometry;
  VoxelType type = VoxelType::int16;
  Rescale rescale;
  Content content = Content::unknown;
  std::optional<Interval> padding;  ///< Stored values that mark voxels outside the scanned field.
  std::vector<Segment> segments;  ///< May name labels that no voxel has, and leave out some that voxels have.
  uint32_t layers = 1;            ///< Label maps on the same grid: see `Volume::layer`.

  /// The unit that the file names for its real values when that is not Hounsfield units, such as "mg/ml".
  /// Empty if it names none. With a unit, `content` is `other_intensity`.
  std::string value_unit;

  size_t slice_bytes() const { return geometry.size.slice_voxels() * size_of(type); }

  /// Of one layer.
  uint64_t bytes() const { return slice_bytes() * geometry.size.z; }
};

/// Voxels in their stored type, columns fastest, read on demand so that a volume may be larger than memory.
/// For one thread at a time. Reading slices in rising order is fastest.
class Volume {
 public:
  explicit Volume(VolumeHeader header) : header_(std::move(header)) {}
  Volume(const Volume&) = delete;
  Volume& operator=(const Volume&) = delete;
  virtual ~Volume() = default;

  const VolumeHeader& header() const { return header_; }
  const Geometry& geometry() const { return header_.geometry; }

  /// Fills `slices`, whose size is a whole number of them, from slice `first` on. They must all lie in the
  /// volume. Throws InputError if the file turns out to be damaged.
  virtual void read(uint32_t first, std::span<std::byte> slices) = 0;

  /// All the voxels, if they are in memory; otherwise null.
  virtual const HostBuffer<std::byte>* voxels() const { return nullptr; }

  /// Whether reaching a slice costs as much as reading all before it, as in a gzipped file.
  virtual bool is_sequential() const { return false; }

  /// How many slices are decoded at a time: 1 for a compressed series or stream, more for a store of chunks,
  /// and 0 where reading is only copying.
  virtual uint32_t slices_per_decode() const { return is_sequential() ? 1 : 0; }

  /// Another layer of a segmentation, from 1 to `header().layers - 1`. This volume is layer 0.
  virtual std::shared_ptr<Volume> layer(uint32_t /*index*/) const { return nullptr; }

 private:
  VolumeHeader header_;
};

using VolumePtr = std::shared_ptr<Volume>;

/// A volume that owns `voxels`, which must be `header.bytes()` long.
VolumePtr volume_in_memory(VolumeHeader header, HostBuffer<std::byte> voxels);

/// Reads all of `volume`, for work that passes over it more than once. One that is in memory already, or has
/// layers, is returned as it is. Throws InputError if the machine lacks the memory.
VolumePtr load_volume(const VolumePtr& volume);

/// The same voxels, kept in memory as they are first read, so that none is decoded twice and the first pass
/// need not wait for the last. `load_volume` reads the rest into the same memory. Otherwise like it.
VolumePtr kept_once_read(const VolumePtr& volume);

/// Bytes as voxels of the volume's type, which `visit_voxel_type` supplies.
template <class T>
std::span<const T> voxels_as(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <class T>
std::span<T> writable_voxels_as(std::span<std::byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

}  // namespace kigata
