#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/folder.h"
#include "host/base/files/output_file.h"

namespace kigata {

/// Zip, 7z, or tar with or without gzip, bzip2, xz or zstd.
bool looks_like_archive(const InputFile& file);

/// Expands an archive into one nameless temporary file, so no entry's name ever reaches the file system.
/// Refuses one that grows past 512 MiB plus 100 times its size, or names a path outside itself.
std::shared_ptr<const Folder> unpack_archive(const InputFile& file);

using ByteSink = std::function<void(std::string_view)>;

struct ZipEntry {
  std::string name;
  std::function<void(const ByteSink&)> write;
};

void write_zip(const std::vector<ZipEntry>& entries, OutputFile& file);

/// The part that needs libarchive.
struct ArchiveModule {
  static constexpr const char* name = "archive";

  decltype(&unpack_archive) unpack;
  decltype(&write_zip) zip;
};

}  // namespace kigata
