// Implements the exchange of volumes with a C++ caller's own arrays.
#include <cmath>

#include "pipeline/library/content.h"

namespace kigata {
namespace {

using VoxelSpan = decltype(VolumeArrays::voxels);

/// The type of each alternative of VoxelSpan.
constexpr std::array<VoxelType, std::variant_size_v<VoxelSpan>> span_types{
    VoxelType::uint8,  VoxelType::int8,  VoxelType::uint16,  VoxelType::int16,
    VoxelType::uint32, VoxelType::int32, VoxelType::float32, VoxelType::float64};

/// How far a direction's length may be from 1. DICOM files often give direction cosines to only four digits.
constexpr double unit_length_tolerance = 1e-3;

template <size_t Index = 0>
VoxelSpan typed_span(VoxelType type, std::span<const std::byte> bytes) {
  if constexpr (Index + 1 < span_types.size()) {
    if (span_types[Index] != type) return typed_span<Index + 1>(type, bytes);
  }
  return voxels_as<typename std::variant_alternative_t<Index, VoxelSpan>::value_type>(bytes);
}

Vec3d to_vector(const std::array<double, 3>& v) { return {v[0], v[1], v[2]}; }
std::array<double, 3> to_array(Vec3d v) { return {v.x, v.y, v.z}; }

Vec3d step_along(const VolumeArrays& arrays, size_t axis) {
  const Vec3d direction = to_vector(arrays.direction[axis]);
  if (!(arrays.spacing[axis] > 0))
    throw InputError("spacing[{}] is {}, and must be positive. To reverse an axis, negate its direction.",
                     axis, arrays.spacing[axis]);
  if (!(std::abs(length(direction) - 1) <= unit_length_tolerance))
    throw InputError("direction[{}] has length {}, and must be a unit vector.", axis, length(direction));
  return normalized(direction) * arrays.spacing[axis];
}

VolumeHeader header_of(const VolumeArrays& arrays) {
  const auto [columns, rows, slices] = arrays.size;
  const size_t count = std::visit([](auto voxels) { return voxels.size(); }, arrays.voxels);
  // Dividing cannot overflow, as the product of the sides could.
  if (count == 0 || columns == 0 || rows == 0 || count / columns / rows != slices ||
      columns * rows * slices != count)
    throw InputError("the volume's size is {} x {} x {}, but it has {} voxels.", columns, rows, slices,
                     count);
  if (!std::isnormal(arrays.slope) || !std::isfinite(arrays.intercept))
    throw InputError("the volume's slope and intercept must be finite, and the slope not zero.");
  const GridSize size =
      checked_grid_size(static_cast<double>(columns), static_cast<double>(rows), static_cast<double>(slices));
  const Geometry geometry = Geometry::regular(size, to_vector(arrays.origin), step_along(arrays, 0),
                                              step_along(arrays, 1), step_along(arrays, 2));
  return {.geometry = geometry,
          .type = span_types[arrays.voxels.index()],
          .rescale = {arrays.slope, arrays.intercept}};
}

}  // namespace

Model Model::from_volume(const VolumeArrays& arrays, std::shared_ptr<const void> owner) {
  Model model;
  model.content_ = with_public_errors([&] {
    VolumeHeader header = header_of(arrays);
    const auto bytes = std::visit([](auto voxels) { return std::as_bytes(voxels); }, arrays.voxels);
    if (owner == nullptr) return content_from(std::move(header), HostBuffer<std::byte>(bytes));
    // A buffer has no read-only form, but no stage writes to its input.
    Storage shared(std::const_pointer_cast<void>(std::move(owner)), const_cast<std::byte*>(bytes.data()));
    return content_from(std::move(header), HostBuffer<std::byte>(std::move(shared), bytes.size()));
  });
  return model;
}

VolumeArrays Model::volume() const {
  return with_public_errors([&] {
    const Volume& volume = content_->volume_in_memory();
    const VolumeHeader& header = volume.header();
    const Geometry& geometry = header.geometry;
    if (!geometry.is_regular())
      throw InputError("the volume's slices are unevenly spaced, so no one grid places them. Resample it.");
    VolumeArrays arrays{.voxels = typed_span(header.type, *volume.voxels()),
                        .size = {geometry.size.x, geometry.size.y, geometry.size.z},
                        .origin = to_array(geometry.slice_origins[0]),
                        .slope = header.rescale.slope,
                        .intercept = header.rescale.intercept};
    const std::array steps{geometry.column_step, geometry.row_step, geometry.mean_slice_step()};
    for (size_t axis = 0; axis < steps.size(); ++axis) {
      arrays.spacing[axis] = length(steps[axis]);
      arrays.direction[axis] = to_array(normalized(steps[axis]));
    }
    return arrays;
  });
}

}  // namespace kigata
