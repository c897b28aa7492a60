#include "pipeline/batch/inputs.h"

#include <glob.h>

#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/files/folder.h"
#include "host/base/text/text.h"
#include "host/formats/dicom/dicom.h"
#include "host/formats/images/image_stack.h"
#include "host/formats/meshes/read_mesh.h"
#include "host/formats/zarr/zarr.h"
#include "pipeline/core/csv.h"
#include "pipeline/core/document.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

bool is_table(const fs::path& path) {
  return std::ranges::count(std::array{".csv", ".tsv", ".txt"}, extension_of(path)) > 0;
}

bool has_known_ending(const fs::path& path) {
  constexpr std::array endings{".nii",    ".nii.gz",  ".hdr",     ".hdr.gz", ".nrrd", ".nhdr",   ".mha",
                               ".mhd",    ".vdb",     ".lattice", ".zip",    ".tar",  ".tar.gz", ".tgz",
                               ".tar.xz", ".tar.bz2", ".tar.zst", ".7z",     ".vti",  ".mgh",    ".mgz"};
  const std::string name = lower_case(path.filename().string());
  return (is_mesh_input(path) && !is_table(path)) ||
         std::ranges::any_of(endings, [&](const char* ending) { return name.ends_with(ending); });
}

bool is_dicom_file(const fs::path& path) {
  try {
    return extension_of(path) == ".dcm" || looks_like_dicom(InputFile(path));
  } catch (const InputError&) {
    return false;
  }
}

/// The column of paths in a table, or nothing if it is a table of points.
std::optional<std::vector<fs::path>> listed_in(const fs::path& table) {
  const std::string head = InputFile(table).head(4096);
  std::string decoded;
  const auto is_path = [&](const std::string& cell) {
    std::error_code bad;
    return !cell.empty() && fs::exists(table.parent_path() / cell, bad);
  };
  const auto is_heading = [](const std::string& cell) {
    return std::ranges::count(std::array{"input", "path", "file", "filename"}, lower_case(cell)) > 0;
  };
  const std::vector<std::vector<std::string>> top = parse_csv(decode_text(head, decoded));
  for (size_t first = 0; first < std::min<size_t>(top.size(), 8); ++first) {
    auto found = std::ranges::find_if(top[first], is_heading);
    const bool has_heading = found != top[first].end();
    if (!has_heading) found = std::ranges::find_if(top[first], is_path);
    if (found == top[first].end()) continue;
    const auto column = static_cast<size_t>(found - top[first].begin());
    const std::vector<std::vector<std::string>> rows = parse_csv(read_text(table));
    std::vector<fs::path> paths;
    // Without a heading, what comes before the first file is kept if it looks like one, so that it fails
    // aloud.
    for (size_t row = has_heading ? first + 1 : 0; row < rows.size(); ++row) {
      if (column >= rows[row].size() || rows[row][column].empty() ||
          (row < first && !has_known_ending(rows[row][column])))
        continue;
      paths.push_back(table.parent_path() / rows[row][column]);
    }
    return paths;
  }
  return std::nullopt;
}

class InputFinder {
 public:
  explicit InputFinder(fs::path skipped) : skipped_(std::move(skipped)) {}

  void add_named(const fs::path& path) {
    if (fs::is_directory(path)) {
      add_folder(path);
    } else if (const auto listed = is_table(path)
                                       ? naming_file(path.string(), [&] { return listed_in(path); })
                                       : std::nullopt) {
      for (const fs::path& row : *listed) add(row);
    } else {
      add(path);
    }
  }

  std::vector<fs::path> inputs, passed_over;

 private:
  void add(const fs::path& path) {
    if (seen_.insert(fs::weakly_canonical(fs::absolute(path))).second) inputs.push_back(path);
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
    if (holds_zarr(DiskFolder(folder, false))) return add(folder);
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
      }
    }
  }

  fs::path skipped_;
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
  InputFinder finder(skipped);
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
  if (finder.inputs.empty()) throw NamedInputError("the inputs hold no volume, mesh or points.");
  return std::move(finder.inputs);
}

}  // namespace kigata
