// Writing files so that a failure or an interruption never leaves half of one. A failed write throws
// std::runtime_error, with the file's name and the system's reason.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "host/base/files/input_file.h"
#include "host/base/process/descriptor.h"

namespace kigata {

/// A file with no name, which the system removes however the process ends.
class ScratchFile {
 public:
  /// `purpose` names the file in errors. Throws NamedInputError if `folder` is missing or not writable.
  ScratchFile(const std::filesystem::path& folder, std::string purpose);

  uint64_t size() const { return size_; }
  void append(std::string_view bytes);
  /// Replaces bytes that were appended before. It does not change `size`.
  void overwrite(uint64_t offset, std::string_view bytes);
  InputFile range(uint64_t start, uint64_t size) const { return {descriptor_, start, size}; }

 private:
  friend class OutputFile;

  std::string purpose_;
  std::shared_ptr<const Descriptor> descriptor_;
  uint64_t size_ = 0;
};

/// A file that appears whole, at `commit`, or not at all. Until then an older file of that name is untouched.
class OutputFile {
 public:
  /// Throws NamedInputError if the path cannot be written, exists and is not a regular file, or is outside
  /// the process's confinement.
  explicit OutputFile(const std::filesystem::path& path);

  /// Returns the absolute path, with links resolved.
  const std::filesystem::path& path() const { return path_; }
  uint64_t size() const { return content_.size(); }
  void append(std::string_view bytes) { content_.append(bytes); }
  void append(const InputFile& file);

  /// Frees the scratch file as it goes, so that its bytes are never on the disk or in the cache twice.
  void append(ScratchFile scratch);
  void overwrite(uint64_t offset, std::string_view bytes) { content_.overwrite(offset, bytes); }
  /// Gives the file its name in one atomic step. If it replaces an older file, it takes that one's
  /// permissions.
  void commit();

 private:
  std::filesystem::path path_;
  ScratchFile content_;
};

/// Throws what OutputFile would for a path that cannot be written, so that the user hears before the work.
void check_output_path(const std::filesystem::path& path);

}  // namespace kigata
