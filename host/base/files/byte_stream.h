// Sequential reading of a file that may be compressed, so that a format's reader need not care whether it is.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "host/base/files/input_file.h"

namespace kigata {

/// `gzip` and `zlib` are the two wrappers of a DEFLATE stream, and `deflate` is the bare stream.
enum class Compression : uint8_t { none, gzip, zlib, deflate, bzip2 };

/// A file's bytes from first to last, decompressed. Any call throws InputError if the compressed data is
/// damaged or cut short.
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

  /// `read` and `skip` throw InputError if the data ends first.
  void read(std::span<std::byte> bytes);
  void skip(uint64_t count);
};

std::unique_ptr<ByteStream> open_stream(const InputFile& file, Compression compression);

/// Returns the most that `size` compressed bytes can expand to. A header that promises more is wrong, and can
/// be refused before anything is allocated.
uint64_t largest_expansion(uint64_t size, Compression compression);

bool is_gzip(const InputFile& file);

}  // namespace kigata
