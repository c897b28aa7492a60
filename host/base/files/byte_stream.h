#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "host/base/files/input_file.h"

namespace kigata {

enum class Compression : uint8_t { none, gzip, zlib, deflate, bzip2 };

/// A file's bytes from first to last, decompressed.
class ByteStream {
 public:
  ByteStream() = default;
  ByteStream(const ByteStream&) = delete;
  ByteStream& operator=(const ByteStream&) = delete;
  virtual ~ByteStream() = default;

  /// Fills `bytes` unless the data ends first, and returns how many it filled.
  virtual size_t read_up_to(std::span<std::byte> bytes) = 0;

  /// Passes over `count` bytes unless the data ends first, and returns how many it passed. Reaching the end
  /// verifies the checksum.
  virtual uint64_t skip_up_to(uint64_t count);

  void read(std::span<std::byte> bytes);
  void skip(uint64_t count);
};

std::unique_ptr<ByteStream> open_stream(const InputFile& file, Compression compression);

/// The most that `size` bytes can expand to, for telling that a header lies before any is read.
uint64_t largest_expansion(uint64_t size, Compression compression);

bool is_gzip(const InputFile& file);

}  // namespace kigata
