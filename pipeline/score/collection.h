// Finds the scans of a collection, and the files beside each that say what is true of it.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/base/feedback/feedback.h"
#include "pipeline/core/option.h"

namespace kigata::score {

/// The files of one scan, NAME.EXT. Each but the first is empty if there is none.
struct CaseFiles {
  std::filesystem::path scan;
  std::filesystem::path the_template;        ///< The one that was given, or `template.EXT` beside the scan.
  std::filesystem::path template_landmarks;  ///< Named as the template, with `.json`.
  std::filesystem::path truth;               ///< `NAME.truth.EXT`: the true surface.
  std::filesystem::path landmarks;           ///< `NAME.landmarks.json`: where the template's are in truth.
  std::filesystem::path legs;                ///< `NAME.json`, if it has the true girths of standing legs.
  std::filesystem::path result;              ///< A fit that was made elsewhere.

  static CaseFiles from_json(const Json& stored);
  Json to_json() const;
};

/// Finds meshes by their names without extensions. It lists each folder once.
class MeshFinder {
 public:
  /// The mesh or points called `name` in `folder`, or an empty path. Throws InputError if there are several.
  std::filesystem::path find(const std::filesystem::path& folder, const std::string& name);

 private:
  std::map<std::filesystem::path, std::multimap<std::string, std::filesystem::path>> folders_;
};

struct Collection {
  std::vector<CaseFiles> cases;
  /// For each case, its path below the folder that all have in common, without extensions: "heads/scan0".
  std::vector<std::filesystem::path> labels;
};

/// Takes what `kigata run` takes. Templates, truths and what is in the `skipped` folders are no scans. Throws
/// InputError if no scan is left. The first of `skipped` is the folder for the outputs.
Collection find_collection(const std::vector<std::string>& arguments,
                           const std::filesystem::path& given_template,
                           std::span<const std::filesystem::path> skipped, Feedback& feedback);

/// For each case, its mesh in a folder of results: under its label, or under its bare name if no other scan
/// has that. A path is empty if there is none.
std::vector<std::filesystem::path> results_in(const std::filesystem::path& folder,
                                              const Collection& collection);

}  // namespace kigata::score
