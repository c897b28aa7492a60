// Turns a record into bytes and back, to carry it between two processes of one build. It is no file format.
//
// A record has a member `fields()` that ties its members together. They may be numbers, enumerations, vectors
// in space, colours, other records, and strings, vectors, arrays, pairs and optionals of those.
#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include "host/base/feedback/errors.h"
#include "host/base/values/bytes.h"
#include "host/base/values/colour.h"
#include "kernels/core/vec3.h"

namespace kigata::dicom {
namespace packing {

/// Appends what it is shown. Each method returns its argument, as `Reader`'s return what they read.
struct Writer {
  std::string bytes;

  template <class T>
  T number(T value) {
    bytes += bytes_of(value);
    return value;
  }
  size_t count(size_t value) { return number(static_cast<uint32_t>(value)); }
};

/// Trusts nothing, because a worker that a file has corrupted may send anything.
struct Reader {
  std::string_view bytes;

  template <class T>
  T number(T /*old_value*/) {
    require(bytes.size() >= sizeof(T));
    const T value = load<T>(bytes.data());
    if constexpr (std::is_floating_point_v<T>) require(std::isfinite(value));
    bytes.remove_prefix(sizeof(T));
    return value;
  }
  size_t count(size_t /*old_value*/) {
    const size_t value = number(uint32_t{});
    require(value <= bytes.size());
    return value;
  }
  static void require(bool holds) {
    if (!holds) throw damaged("its DICOM header makes no sense");
  }
};

/// Passes every number in `value` through `stream`, which writes it or replaces it with one that it reads.
template <class Stream, class T>
void transfer(Stream& stream, T& value) {
  const auto each = [&](auto&... parts) { (transfer(stream, parts), ...); };
  if constexpr (std::is_same_v<T, bool>) {
    value = stream.number(static_cast<uint8_t>(value)) != 0;
  } else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
    value = stream.number(value);
  } else if constexpr (std::is_same_v<T, Vec3d>) {
    each(value.x, value.y, value.z);
  } else if constexpr (std::is_same_v<T, Colour>) {
    each(value.red, value.green, value.blue);
  } else if constexpr (requires { value.fields(); }) {
    std::apply(each, value.fields());
  } else if constexpr (requires { value.has_value(); }) {
    if (stream.number(static_cast<uint8_t>(value.has_value())) == 0) return;
    if (!value) value = typename T::value_type{};
    each(*value);
  } else if constexpr (requires { value.resize(0); }) {
    value.resize(stream.count(value.size()));
    for (auto& element : value) each(element);
  } else {
    std::apply(each, value);
  }
}

}  // namespace packing

template <class Record>
std::string packed(Record record) {
  packing::Writer writer;
  packing::transfer(writer, record);
  return std::move(writer.bytes);
}

/// Throws InputError if `bytes` end too soon, or hold a number that is not finite.
template <class Record>
Record unpacked(std::string_view bytes) {
  packing::Reader reader{bytes};
  Record record{};
  packing::transfer(reader, record);
  return record;
}

}  // namespace kigata::dicom
