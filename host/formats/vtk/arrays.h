// Arrays of numbers as both of VTK's file formats store them: as text, or binary in either byte order.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "host/base/text/text.h"
#include "kernels/core/host_buffer.h"
#include "kernels/core/voxel_type.h"

namespace kigata::vtk {

/// A number's type in a file. 64-bit integers become float64 as they are read.
struct NumberType {
  VoxelType type = VoxelType::uint8;
  bool is_wide_integer = false;
  bool is_signed = true;  ///< Of a wide integer.
};

/// From the name that either format uses, such as "unsigned_short" or "UInt16". Throws InputError for others.
NumberType number_type_named(std::string_view name);

/// Tuples of `components` numbers each, one after another.
struct Array {
  std::string name;
  VoxelType type = VoxelType::uint8;
  size_t components = 1;
  HostBuffer<std::byte> bytes;

  /// The count of numbers, not of tuples.
  size_t size() const { return bytes.size() / size_of(type); }

  double operator[](size_t index) const;

  /// A number that counts or indexes something. Throws InputError if it is negative, or not whole.
  size_t index(size_t at) const;
};

/// Takes over `bytes`, and puts them in this machine's order.
Array array_from_binary(HostBuffer<std::byte> bytes, NumberType type, bool big_endian);

/// Takes the next `count` words. Throws InputError if there are fewer, or one is no number of that type.
Array array_from_text(Words& words, size_t count, NumberType type);

/// A count from a header. Throws InputError, naming `what` it counts, unless it is a whole number below 2^48.
size_t parse_count(std::string_view text, std::string_view what);

}  // namespace kigata::vtk
