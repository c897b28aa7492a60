// The scalar types that a volume can store, and the step from a type known at run time to a template.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string_view>
#include <type_traits>

namespace kigata {

enum class VoxelType : uint8_t { uint8, int8, uint16, int16, uint32, int32, float32, float64 };

/// Calls `visitor` with a zero of the C++ type that `type` names.
template <class Visitor>
decltype(auto) visit_voxel_type(VoxelType type, Visitor&& visitor) {
  switch (type) {
    case VoxelType::uint8:
      return visitor(uint8_t{});
    case VoxelType::int8:
      return visitor(int8_t{});
    case VoxelType::uint16:
      return visitor(uint16_t{});
    case VoxelType::int16:
      return visitor(int16_t{});
    case VoxelType::uint32:
      return visitor(uint32_t{});
    case VoxelType::int32:
      return visitor(int32_t{});
    case VoxelType::float32:
      return visitor(float{});
    case VoxelType::float64:
      return visitor(double{});
  }
  throw std::logic_error("unknown voxel type");
}

/// The inverse of `visit_voxel_type`. `T` must be one of its eight types.
template <class T>
constexpr VoxelType voxel_type_of() {
  constexpr bool is_signed = std::is_signed_v<T>;
  if (std::is_floating_point_v<T>) return sizeof(T) == 4 ? VoxelType::float32 : VoxelType::float64;
  if (sizeof(T) == 1) return is_signed ? VoxelType::int8 : VoxelType::uint8;
  if (sizeof(T) == 2) return is_signed ? VoxelType::int16 : VoxelType::uint16;
  return is_signed ? VoxelType::int32 : VoxelType::uint32;
}

/// Returns the bytes of one voxel.
inline size_t size_of(VoxelType type) {
  return visit_voxel_type(type, [](auto zero) { return sizeof(zero); });
}

inline std::string_view name_of(VoxelType type) {
  constexpr std::string_view names[] = {"uint8",  "int8",  "uint16",  "int16",
                                        "uint32", "int32", "float32", "float64"};
  return names[static_cast<size_t>(type)];
}

}  // namespace kigata
