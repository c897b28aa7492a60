// A set of files by relative name, so that a reader treats a folder on disk and an archive alike.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "host/base/files/input_file.h"

namespace kigata {

/// Files that belong together, on disk or in an archive. Any thread may open them.
class Folder {
 public:
  Folder() = default;
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  virtual ~Folder() = default;

  /// Returns the files' relative paths, sorted, without the hidden ones.
  virtual std::vector<std::string> list() const = 0;
  virtual bool contains(const std::string& name) const = 0;
  /// Throws InputError if there is no such file or it cannot be read.
  virtual InputFile open(const std::string& name) const = 0;
};

/// Far more than one study has. It stops the search quickly when someone names a whole disk.
inline constexpr size_t max_files_in_folder = 200'000;

/// A folder on disk. `list` throws InputError if it cannot be read or has more than `max_files_in_folder`
/// files.
class DiskFolder final : public Folder {
 public:
  DiskFolder(std::filesystem::path root, bool with_subfolders)
      : root_(std::move(root)), with_subfolders_(with_subfolders) {}

  std::vector<std::string> list() const override;
  bool contains(const std::string& name) const override;
  InputFile open(const std::string& name) const override { return InputFile(root_ / name); }

 private:
  std::filesystem::path root_;
  bool with_subfolders_;
};

/// Whether any part of a path starts with a dot, or is the folder of resource forks that macOS adds to
/// archives.
bool is_hidden(const std::filesystem::path& relative);

/// A file together with its folder, for formats in which a header names a data file beside it.
struct FileInFolder {
  std::shared_ptr<const Folder> folder;
  std::string name;

  static FileInFolder on_disk(const std::filesystem::path& path) {
    return {std::make_shared<DiskFolder>(path.parent_path(), false), path.filename().string()};
  }

  bool exists() const { return folder->contains(name); }
  InputFile open() const { return folder->open(name); }
  /// Returns the file at the path `other`, taken from the folder that this one is in.
  FileInFolder beside(const std::string& other) const {
    return {folder, (std::filesystem::path(name).parent_path() / other).lexically_normal().string()};
  }
};

}  // namespace kigata
