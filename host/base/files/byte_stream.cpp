// DEFLATE is decoded by ISA-L and bzip2 by libbz2. Both are fed a block at a time, so the memory used does
// not depend on the file's size.
#include "host/base/files/byte_stream.h"

#include <bzlib.h>
#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <new>

#include "host/base/feedback/errors.h"

namespace kigata {
namespace {

constexpr size_t block_bytes = size_t{256} << 10;

/// Returns how much of `bytes` to offer in one call, because both libraries count in 32 bits.
uint32_t step_for(std::span<std::byte> bytes) {
  return static_cast<uint32_t>(std::min(bytes.size(), size_t{1} << 30));
}

InputError ends_early() { return damaged("the data ends before all that the header promises"); }

class PlainStream final : public ByteStream {
 public:
  explicit PlainStream(InputFile file) : file_(std::move(file)) {}

  size_t read_up_to(std::span<std::byte> bytes) override {
    const uint64_t start = at_;
    const size_t count = skip_up_to(bytes.size());
    file_.read_in_parallel(start, bytes.first(count));
    return count;
  }

  uint64_t skip_up_to(uint64_t count) override {
    count = std::min(count, file_.size() - at_);
    at_ += count;
    return count;
  }

 private:
  InputFile file_;
  uint64_t at_ = 0;
};

/// Feeds a decompressor block by block.
class BlockReader {
 public:
  explicit BlockReader(InputFile file) : file_(std::move(file)), block_(block_bytes) {}

  /// Returns the next block, which is empty at the end of the file and valid until the next call.
  std::span<std::byte> next() {
    const std::span<std::byte> bytes(block_.data(), std::min<uint64_t>(block_.size(), file_.size() - at_));
    file_.read(at_, bytes);
    at_ += bytes.size();
    return bytes;
  }

  /// Whether the file goes on with `magic`, given that `unused` bytes of the last block are left.
  bool continues_with(std::string_view magic, size_t unused) const {
    return file_.from(at_ - unused).head(magic.size()) == magic;
  }

 private:
  InputFile file_;
  HostBuffer<std::byte> block_;
  uint64_t at_ = 0;
};

class InflateStream final : public ByteStream {
 public:
  InflateStream(InputFile file, Compression wrapper)
      : input_(std::move(file)), is_gzip_(wrapper == Compression::gzip) {
    isal_inflate_init(&state_);
    state_.crc_flag = is_gzip_ ? ISAL_GZIP : (wrapper == Compression::zlib ? ISAL_ZLIB : ISAL_DEFLATE);
  }

  size_t read_up_to(std::span<std::byte> bytes) override {
    std::span<std::byte> rest = bytes;
    while (!rest.empty() && (state_.block_state != ISAL_BLOCK_FINISH || start_next_member())) {
      if (state_.avail_in == 0) {
        const std::span<std::byte> block = input_.next();
        state_.next_in = reinterpret_cast<uint8_t*>(block.data());
        state_.avail_in = static_cast<uint32_t>(block.size());
      }
      rest = rest.subspan(inflate_into(rest));
    }
    return bytes.size() - rest.size();
  }

 private:
  size_t inflate_into(std::span<std::byte> bytes) {
    const bool is_starved = state_.avail_in == 0;
    state_.next_out = reinterpret_cast<uint8_t*>(bytes.data());
    state_.avail_out = step_for(bytes);
    const int status = isal_inflate(&state_);
    if (status == ISAL_INCORRECT_CHECKSUM) throw damaged("the compressed data fails its checksum");
    if (status != ISAL_DECOMP_OK) throw damaged("the compressed data is not valid");
    const size_t count = step_for(bytes) - state_.avail_out;
    if (is_starved && count == 0 && state_.block_state != ISAL_BLOCK_FINISH)
      throw damaged("the compressed data ends early");
    return count;
  }

  /// Parallel compressors write one gzip member after another.
  bool start_next_member() {
    if (!is_gzip_ || !input_.continues_with("\x1F\x8B", state_.avail_in)) return false;
    isal_inflate_reset(&state_);
    state_.crc_flag = ISAL_GZIP;
    return true;
  }

  BlockReader input_;
  bool is_gzip_;
  inflate_state state_{};
};

class Bzip2Stream final : public ByteStream {
 public:
  explicit Bzip2Stream(InputFile file) : input_(std::move(file)) { start(); }
  Bzip2Stream(const Bzip2Stream&) = delete;
  Bzip2Stream& operator=(const Bzip2Stream&) = delete;
  ~Bzip2Stream() override { BZ2_bzDecompressEnd(&state_); }

  size_t read_up_to(std::span<std::byte> bytes) override {
    std::span<std::byte> rest = bytes;
    while (!rest.empty() && (!has_ended_ || start_next_member())) {
      if (state_.avail_in == 0) {
        const std::span<std::byte> block = input_.next();
        state_.next_in = reinterpret_cast<char*>(block.data());
        state_.avail_in = static_cast<uint32_t>(block.size());
      }
      rest = rest.subspan(decompress_into(rest));
    }
    return bytes.size() - rest.size();
  }

 private:
  void start() {
    if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    has_ended_ = false;
  }

  size_t decompress_into(std::span<std::byte> bytes) {
    const bool is_starved = state_.avail_in == 0;
    state_.next_out = reinterpret_cast<char*>(bytes.data());
    state_.avail_out = step_for(bytes);
    const int status = BZ2_bzDecompress(&state_);
    has_ended_ = status == BZ_STREAM_END;
    if (!has_ended_ && status != BZ_OK) throw damaged("the compressed data is not valid");
    const size_t count = step_for(bytes) - state_.avail_out;
    if (is_starved && count == 0 && !has_ended_) throw damaged("the compressed data ends early");
    return count;
  }

  bool start_next_member() {
    if (!input_.continues_with("BZh", state_.avail_in)) return false;
    BZ2_bzDecompressEnd(&state_);
    start();
    return true;
  }

  BlockReader input_;
  bz_stream state_{};
  bool has_ended_ = false;
};

}  // namespace

uint64_t ByteStream::skip_up_to(uint64_t count) {
  HostBuffer<std::byte> discarded(std::min<uint64_t>(count, block_bytes));
  uint64_t passed = 0;
  while (passed < count) {
    discarded.truncate(count - passed);
    const size_t got = read_up_to(discarded);
    passed += got;
    if (got < discarded.size()) break;
  }
  return passed;
}

void ByteStream::read(std::span<std::byte> bytes) {
  if (read_up_to(bytes) != bytes.size()) throw ends_early();
}

void ByteStream::skip(uint64_t count) {
  if (skip_up_to(count) != count) throw ends_early();
}

std::unique_ptr<ByteStream> open_stream(const InputFile& file, Compression compression) {
  if (compression == Compression::none) return std::make_unique<PlainStream>(file);
  if (compression == Compression::bzip2) return std::make_unique<Bzip2Stream>(file);
  return std::make_unique<InflateStream>(file, compression);
}

uint64_t largest_expansion(uint64_t size, Compression compression) {
  // DEFLATE's longest match is 258 bytes and takes at least two bits.
  constexpr uint64_t deflate_ratio = 1032;
  // A bzip2 block holds at most about 46 MB of one repeated byte, in a little over 30 bytes.
  constexpr uint64_t bzip2_ratio = 1'500'000;
  if (compression == Compression::none) return size;
  const uint64_t ratio = compression == Compression::bzip2 ? bzip2_ratio : deflate_ratio;
  return std::min(size, UINT64_MAX / ratio) * ratio;
}

bool is_gzip(const InputFile& file) { return file.head(2) == "\x1F\x8B"; }

}  // namespace kigata
