#include "pipeline/batch/inputs.h"

#include <glob.h>

#include <algorithm>
#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/files/folder.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/images/image_stack.h"
#include "host/formats/meshes/read_mesh.h"
#include "host/formats/meshes/unread_formats.h"
#include "host/formats/zarr/zarr.h"
#include "pipeline/batch/input_list.h"
#include "pipeline/batch/input_names.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

bool is_dicom_file(const fs::path& path) {
  try {
    return extension_of(path) == ".dcm" || looks_like_dicom(InputFile(path));
  } catch (const InputError&) {
    return false;
  }
}

class InputFinder {
 public:
  InputFinder(fs::path skipped, Feedback& feedback) : skipped_(std::move(skipped)), feedback_(feedback) {}

  void add_named(const fs::path& path) {
    if (fs::is_directory(path)) {
      add_folder(path);
    } else if (const auto listed =
                   is_table(path)
                       ? naming_file(path.string(), [&] { return read_input_list(path, feedback_); })
                       : std::nullopt) {
      add_listed(*listed, path);
    } else {
      add(path);
    }
  }

  std::vector<fs::path> inputs;
  std::vector<fs::path> passed_over, unread;  ///< In folders: tables, and scans in formats that are not read.

 private:
  /// Returns whether it is new.
  bool add(const fs::path& path) {
    std::error_code unreadable;  // Such an input fails by itself, when its turn comes.
    const fs::path canonical = fs::weakly_canonical(fs::absolute(path), unreadable);
    const bool is_new = seen_.insert(unreadable ? path : canonical).second;
    if (is_new) inputs.push_back(path);
    return is_new;
  }

  void add_listed(std::span<const ListedInput> rows, const fs::path& list) {
    std::vector<size_t> repeated;
    for (const ListedInput& row : rows) {
      if (!add(row.path)) repeated.push_back(row.line);
    }
    warn_of_lines(list, repeated, "an input that was named before, and is run only once", feedback_);
  }

  /// Slices beside a volume file are only pictures of it.
  void add_images(const fs::path& folder, const std::set<fs::path>& entries) {
    const auto is_volume = [](const fs::path& entry) {
      return has_known_ending(entry) && !is_mesh_input(entry);
    };
    for (const fs::path& stack : image_volumes_in(folder)) {
      if (stack != folder || std::ranges::none_of(entries, is_volume)) add(stack);
    }
  }

  /// A folder with DICOM files in it is one input, together with its subfolders.
  void add_folder(const fs::path& folder) {
    if (!visited_.insert(fs::canonical(folder)).second) return;
    if (holds_zarr(DiskFolder(folder, false))) {
      add(folder);
      return;
    }
    std::error_code error;
    const std::set<fs::path> entries(fs::directory_iterator(folder, error), fs::directory_iterator());
    if (error) throw NamedInputError("{}: {}.", folder.string(), error.message());
    const bool is_study = std::ranges::any_of(entries, [](const fs::path& entry) {
      return !is_hidden(entry.filename()) && fs::is_regular_file(entry) && !has_known_ending(entry) &&
             is_dicom_file(entry);
    });
    if (is_study) {
      add(folder);
    } else {
      add_images(folder, entries);
    }
    for (const fs::path& entry : entries) {
      if (is_hidden(entry.filename()) || fs::equivalent(entry, skipped_, error)) continue;
      if (fs::is_directory(entry)) {
        if (!is_study) add_folder(entry);
      } else if (has_known_ending(entry)) {
        add(entry);
      } else if (is_table(entry) && !is_study) {
        passed_over.push_back(entry);
      } else if (is_unread_mesh_format(entry)) {
        unread.push_back(entry);
      }
    }
  }

  fs::path skipped_;
  Feedback& feedback_;
  std::set<fs::path> seen_, visited_;
};

std::vector<fs::path> matches_of(const std::string& pattern) {
  if (std::error_code missing; fs::exists(pattern, missing)) return {pattern};
  glob_t found{};
  glob(pattern.c_str(), GLOB_BRACE, nullptr, &found);
  std::vector<fs::path> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return paths;
}

}  // namespace

std::vector<fs::path> expand_inputs(const std::vector<std::string>& arguments, const fs::path& skipped,
                                    Feedback& feedback) {
  InputFinder finder(skipped, feedback);
  for (const std::string& argument : arguments) {
    const std::vector<fs::path> matches = matches_of(argument);
    if (matches.empty())
      throw NamedInputError("{}: there is no such file or folder. Check the path.", argument);
    for (const fs::path& match : matches) finder.add_named(match);
  }
  if (!finder.passed_over.empty()) {
    feedback.warn(fmt::format(
        "{} table(s) in folders were passed over, such as {}. If they hold points, name them or use a glob.",
        finder.passed_over.size(), finder.passed_over[0].string()));
  }
  if (!finder.unread.empty()) {
    const std::string cause =
        fmt::format("{}: {}", finder.unread[0].string(), unread_mesh_format(finder.unread[0]).what());
    if (finder.inputs.empty()) throw NamedInputError("{}", cause);
    feedback.warn(
        fmt::format("{} scan(s) in folders were passed over, such as {}", finder.unread.size(), cause));
  }
  if (finder.inputs.empty()) throw NamedInputError("the inputs hold no volume, mesh or points.");
  return std::move(finder.inputs);
}

}  // namespace kigata
