#include "host/base/files/folder.h"

#include <algorithm>

#include "host/base/feedback/errors.h"
#include "host/base/process/confinement.h"

namespace kigata {

namespace fs = std::filesystem;

std::vector<std::string> DiskFolder::list() const {
  const fs::path root = root_.empty() ? "." : root_;
  std::vector<std::string> names;
  std::error_code error;
  fs::recursive_directory_iterator entry(root, fs::directory_options::skip_permission_denied, error);
  for (; !error && entry != fs::end(entry); entry.increment(error)) {
    const bool hidden = is_hidden(entry->path().filename());
    if (hidden || !with_subfolders_) entry.disable_recursion_pending();
    std::error_code broken_link;
    if (!hidden && entry->is_regular_file(broken_link))
      names.push_back(entry->path().lexically_relative(root).string());
    if (names.size() > max_files_in_folder) {
      throw InputError("the folder holds more than {} files. Name the folder of one study.",
                       max_files_in_folder);
    }
  }
  if (error) throw InputError("cannot list the folder: {}.", error.message());
  std::ranges::sort(names);
  return names;
}

bool DiskFolder::contains(const std::string& name) const {
  check_within_confinement(root_ / name);
  std::error_code missing;
  return fs::is_regular_file(root_ / name, missing);
}

bool is_hidden(const fs::path& relative) {
  return std::any_of(relative.begin(), relative.end(), [](const fs::path& part) {
    return part.native().starts_with('.') || part == "__MACOSX";
  });
}

}  // namespace kigata
