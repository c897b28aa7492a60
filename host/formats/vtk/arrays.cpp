#include "host/formats/vtk/arrays.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/geometry/volume/volume.h"

namespace kigata::vtk {
namespace {

/// No file is that long, and a product of such a count with a small one still fits 64 bits.
constexpr uint64_t most_counted = uint64_t{1} << 48;

template <class T>
T number_from(std::string_view word) {
  if (word.empty()) throw damaged("it lists fewer numbers than it promises");
  const std::optional<double> value = to_number<double>(word);
  const Interval range{static_cast<double>(std::numeric_limits<T>::lowest()),
                       static_cast<double>(std::numeric_limits<T>::max())};
  const bool fits = value && (std::is_integral_v<T> ? range.contains(*value) && *value == std::floor(*value)
                                                    : range.contains(*value) || !std::isfinite(*value));
  if (!fits) {
    throw InputError("'{}' stands where a number of type {} should. Correct it, or export the file again.",
                     printable(word), name_of(voxel_type_of<T>()));
  }
  return static_cast<T>(*value);
}

}  // namespace

NumberType number_type_named(std::string_view name) {
  using enum VoxelType;
  // A legacy file stores vtkIdType in 32 bits, and long in the 64 of the systems that write it.
  constexpr std::pair<std::string_view, NumberType> types[] = {
      {"int8 char signed_char vtktypeint8", {int8}},
      {"uint8 unsigned_char vtktypeuint8", {uint8}},
      {"int16 short vtktypeint16", {int16}},
      {"uint16 unsigned_short vtktypeuint16", {uint16}},
      {"int32 int vtkidtype vtktypeint32", {int32}},
      {"uint32 unsigned_int vtktypeuint32", {uint32}},
      {"int64 long long_long vtktypeint64", {float64, true, true}},
      {"uint64 unsigned_long unsigned_long_long vtktypeuint64", {float64, true, false}},
      {"float32 float vtktypefloat32", {float32}},
      {"float64 double vtktypefloat64", {float64}}};
  for (const auto& [names, type] : types) {
    if (std::ranges::count(split_words(names), lower_case(name)) > 0) return type;
  }
  throw InputError("arrays of type '{}' cannot be read. Save the data as integers or floats.",
                   printable(name));
}

double Array::operator[](size_t index) const {
  return visit_voxel_type(type, [&](auto zero) -> double { return voxels_as<decltype(zero)>(bytes)[index]; });
}

size_t Array::index(size_t at) const {
  const double value = (*this)[at];
  if (!(value >= 0 && value < most_counted) || value != std::floor(value))
    throw damaged("its cells have the index or size {}", value);
  return static_cast<size_t>(value);
}

Array array_from_binary(HostBuffer<std::byte> bytes, NumberType type, bool big_endian) {
  const size_t width = size_of(type.type);
  if (bytes.size() % width != 0) throw damaged("an array ends within a number");
  for (size_t at = 0; big_endian && width > 1 && at < bytes.size(); at += width)
    std::reverse(bytes.data() + at, bytes.data() + at + width);
  if (type.is_wide_integer) {
    for (double& value : writable_voxels_as<double>(bytes))
      value = type.is_signed ? static_cast<double>(load<int64_t>(&value))
                             : static_cast<double>(load<uint64_t>(&value));
  }
  return {.type = type.type, .bytes = std::move(bytes)};
}

Array array_from_text(Words& words, size_t count, NumberType type) {
  if (count > words.rest().size()) throw damaged("it lists fewer numbers than it promises");
  Array array{.type = type.type, .bytes = HostBuffer<std::byte>(count * size_of(type.type))};
  visit_voxel_type(type.type, [&](auto zero) {
    for (auto& value : writable_voxels_as<decltype(zero)>(array.bytes))
      value = number_from<decltype(zero)>(words.next());
  });
  return array;
}

size_t parse_count(std::string_view text, std::string_view what) {
  const std::optional<uint64_t> count = to_number<uint64_t>(trim(text));
  if (!count || *count >= most_counted)
    throw damaged("it gives '{}' as the number of {}", printable(text), what);
  return *count;
}

}  // namespace kigata::vtk
