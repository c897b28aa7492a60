// Random access to the bytes of an input file, with every read checked against its size.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

#include "host/base/process/descriptor.h"
#include "kernels/core/host_buffer.h"

namespace kigata {

/// A file, or a range of one, that any number of threads may read. Copies share the descriptor.
///
/// It reads instead of mapping: a mapped file that shrinks, or whose server goes away, kills the process.
class InputFile {
 public:
  /// Throws NamedInputError if the path cannot be opened, is not a regular file, or is outside the process's
  /// confinement.
  explicit InputFile(const std::filesystem::path& path);
  /// The `size` bytes from `start` of an open file. Offsets then count from `start`.
  InputFile(std::shared_ptr<const Descriptor> descriptor, uint64_t start, uint64_t size)
      : descriptor_(std::move(descriptor)), start_(start), size_(size) {}

  uint64_t size() const { return size_; }
  uint64_t start() const { return start_; }
  int descriptor() const { return descriptor_->get(); }

  /// Returns the range from `offset` on. Throws InputError if that is past the end.
  InputFile from(uint64_t offset) const;

  /// Fills `bytes`. Throws InputError if the file is too short, and std::system_error if the system fails.
  void read(uint64_t offset, std::span<std::byte> bytes) const;

  /// Like `read`, on all threads.
  void read_in_parallel(uint64_t offset, std::span<std::byte> bytes) const;

  /// The first `count` bytes, or all of a shorter file.
  std::string head(size_t count) const;

  /// Throws InputError if the file does not fit in memory.
  HostBuffer<char> read_all() const;

 private:
  std::shared_ptr<const Descriptor> descriptor_;
  uint64_t start_ = 0;
  uint64_t size_ = 0;
};

/// The name's last extension in lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace kigata
