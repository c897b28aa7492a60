#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/base/values/colour.h"
#include "host/geometry/primitives/box.h"
#include "host/geometry/volume/geometry.h"

namespace kigata {

/// What the values mean, where the file says.
enum class Content : uint8_t { unknown, hounsfield, other_intensity, labels, level_set };

/// From stored values to real ones.
struct Rescale {
  double slope = 1;
  double intercept = 0;

  double real(double stored) const { return stored * slope + intercept; }
  double stored(double real) const { return (real - intercept) / slope; }
  bool operator==(const Rescale&) const = default;
};

/// A label that its file names. Segments that overlap are stored in different layers.
struct Segment {
  int64_t value = 1;
  uint32_t layer = 0;
  std::string name;
  std::optional<Colour> colour;
};

struct VolumeHeader {
  Geometry geometry;
  VoxelType type = VoxelType::int16;
  Rescale rescale;
  Content content = Content::unknown;
  std::optional<Interval> padding;  ///< Stored values that mark voxels outside the scanned field.
  std::vector<Segment> segments;
  uint32_t layers = 1;

  size_t slice_bytes() const { return geometry.size.slice_voxels() * size_of(type); }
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

  /// Fills `slices`, whose size is a whole number of them, from slice `first` on.
  virtual void read(uint32_t first, std::span<std::byte> slices) = 0;

  /// All the voxels, if they are in memory.
  virtual const HostBuffer<std::byte>* voxels() const { return nullptr; }

  /// Another layer of a segmentation, from 1 to `header().layers - 1`.
  virtual std::shared_ptr<Volume> layer(uint32_t /*index*/) const { return nullptr; }

 private:
  VolumeHeader header_;
};

using VolumePtr = std::shared_ptr<Volume>;

VolumePtr volume_in_memory(VolumeHeader header, HostBuffer<std::byte> voxels);

/// Reads all of `volume`, for work that passes over it more than once.
VolumePtr load_volume(const VolumePtr& volume);

template <class T>
std::span<const T> voxels_as(std::span<const std::byte> bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <class T>
std::span<T> writable_voxels_as(std::span<std::byte> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

}  // namespace kigata
