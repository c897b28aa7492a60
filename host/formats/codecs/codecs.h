// The compressors that VTK and Zarr apply to one block of an array at a time. Their libraries are in a module
// that is loaded on first use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace kigata {

enum class Codec : uint8_t {
  none,
  deflate,  ///< With a zlib or a gzip wrapper.
  lz4,      ///< A bare block, without a frame.
  xz,
  zstd,
  blosc,
};

/// Throws InputError unless `packed` expands to exactly the size of `bytes`. Any thread may call it.
void decompress(Codec codec, std::string_view packed, std::span<std::byte> bytes);

/// The part that needs the libraries.
struct CodecsModule {
  static constexpr const char* name = "codecs";

  /// False if `decompress` is to throw.
  bool (*expand)(Codec codec, std::string_view packed, std::span<std::byte> bytes);
};

}  // namespace kigata
