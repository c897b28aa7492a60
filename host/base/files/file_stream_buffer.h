// Adapts an InputFile to the standard streams.
#pragma once

#include <algorithm>
#include <array>
#include <streambuf>

#include "host/base/files/input_file.h"

namespace kigata {

/// A seekable, read-only buffer, for libraries that read from a std::istream.
class FileStreamBuffer final : public std::streambuf {
 public:
  explicit FileStreamBuffer(InputFile file) : file_(std::move(file)) {
    setg(block_.data(), block_.data(), block_.data());
  }

  /// Whether a read of more than a few bytes ran off the end. Some libraries carry on as if it had not.
  bool was_cut_short() const { return was_cut_short_; }

 protected:
  std::streamsize xsgetn(char* bytes, std::streamsize count) override {
    const std::streamsize got = std::streambuf::xsgetn(bytes, count);
    // A reader may run off the end of a sound file by looking for one more header, which in DICOM is 8 bytes.
    constexpr std::streamsize stray_bytes = 8;
    was_cut_short_ = was_cut_short_ || (got < count && count > stray_bytes);
    return got;
  }

  int_type underflow() override {
    block_start_ = position();
    const size_t count =
        std::min<uint64_t>(block_.size(), file_.size() - std::min(block_start_, file_.size()));
    if (count > 0) file_.read(block_start_, std::as_writable_bytes(std::span(block_.data(), count)));
    setg(block_.data(), block_.data(), block_.data() + count);
    return count == 0 ? traits_type::eof() : traits_type::to_int_type(block_[0]);
  }

  pos_type seekoff(off_type offset, std::ios::seekdir from, std::ios::openmode mode) override {
    const uint64_t base = from == std::ios::beg ? 0 : (from == std::ios::cur ? position() : file_.size());
    return seekpos(static_cast<off_type>(base) + offset, mode);
  }

  pos_type seekpos(pos_type target, std::ios::openmode /*mode*/) override {
    if (target < 0) return -1;
    const auto at = static_cast<uint64_t>(target);
    if (at >= block_start_ && at - block_start_ <= static_cast<uint64_t>(egptr() - eback())) {
      setg(eback(), eback() + (at - block_start_), egptr());
    } else {
      block_start_ = at;
      setg(block_.data(), block_.data(), block_.data());
    }
    return target;
  }

 private:
  uint64_t position() const { return block_start_ + static_cast<uint64_t>(gptr() - eback()); }

  InputFile file_;
  std::array<char, size_t{32} << 10> block_{};
  uint64_t block_start_ = 0;
  bool was_cut_short_ = false;
};

}  // namespace kigata
