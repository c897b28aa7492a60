// Numbers in byte buffers, at any alignment and in either byte order.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstring>
#include <span>
#include <string_view>

namespace kigata {

static_assert(std::endian::native == std::endian::little, "writers store numbers as they are in memory");

/// Reads a T from `sizeof(T)` bytes, which the caller must have checked are there.
template <class T>
T load(const void* from, bool big_endian = false) {
  std::array<std::byte, sizeof(T)> bytes;
  std::memcpy(bytes.data(), from, sizeof(T));
  if (big_endian) std::reverse(bytes.begin(), bytes.end());
  return std::bit_cast<T>(bytes);
}

/// Writes `value` in little-endian order, and returns the end of what it wrote.
template <class T>
char* store(char* to, const T& value) {
  std::memcpy(to, &value, sizeof(T));
  return to + sizeof(T);
}

/// Views the bytes of one object; `bytes_in` views those of a contiguous range's elements. Neither copies.
template <class T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof(T)};
}

template <class Range>
std::string_view bytes_in(const Range& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(*values.data())};
}

template <class T>
std::span<std::byte> writable_bytes_of(T& value) {
  return std::as_writable_bytes(std::span(&value, 1));
}

}  // namespace kigata
