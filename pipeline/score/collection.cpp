#include "pipeline/score/collection.h"

#include <algorithm>
#include <array>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/formats/meshes/read_mesh.h"
#include "pipeline/batch/input_names.h"
#include "pipeline/batch/inputs.h"
#include "pipeline/batch/ledger.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata::score {
namespace {

namespace fs = std::filesystem;

constexpr std::array case_members{&CaseFiles::scan,  &CaseFiles::the_template, &CaseFiles::template_landmarks,
                                  &CaseFiles::truth, &CaseFiles::landmarks,    &CaseFiles::legs,
                                  &CaseFiles::result};

/// Without a slash at the end. Links are not followed: a scan's companions are beside the link.
fs::path whole_path(const fs::path& path) {
  const fs::path whole = fs::absolute(path).lexically_normal();
  return whole.has_filename() ? whole : whole.parent_path();
}

bool is_within(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

fs::path if_present(const fs::path& path) {
  std::error_code none;
  return fs::is_regular_file(path, none) ? path : fs::path();
}

bool is_scan(const fs::path& path, const fs::path& given_template, std::span<const fs::path> skipped) {
  const std::string name = input_name(path);
  std::error_code none;
  // An earlier scoring's fits are in DIR/methods/METHOD/NAME.
  const fs::path method_folder = whole_path(path).parent_path().parent_path();
  const bool is_a_fit =
      method_folder.parent_path().filename() == "methods" && fs::exists(method_folder / ".kigata", none);
  return name != "template" && !name.ends_with(".truth") && !is_a_fit &&
         !fs::equivalent(path, given_template, none) &&
         std::ranges::none_of(skipped, [&](const fs::path& folder) {
           return is_within(whole_path(path), whole_path(folder));
         });
}

/// A NAME.json may be anything that a scanner saves.
bool is_truth_of_legs(const fs::path& path) {
  return !if_present(path).empty() &&
         InputFile(path).head(InputFile(path).size()).find("legs_part_at_mm") != std::string::npos;
}

CaseFiles files_beside(const fs::path& scan, const fs::path& given_template, MeshFinder& finder) {
  const fs::path folder = whole_path(scan).parent_path();
  const std::string name = input_name(scan);
  CaseFiles files{.scan = scan,
                  .the_template = given_template.empty() ? finder.find(folder, "template") : given_template,
                  .truth = finder.find(folder, name + ".truth"),
                  .landmarks = if_present(folder / (name + ".landmarks.json"))};
  if (!files.the_template.empty())
    files.template_landmarks = if_present(fs::path(files.the_template).replace_extension(".json"));
  if (is_truth_of_legs(folder / (name + ".json"))) files.legs = folder / (name + ".json");
  return files;
}

}  // namespace

CaseFiles CaseFiles::from_json(const Json& stored) {
  CaseFiles files;
  for (size_t i = 0; i < case_members.size(); ++i) files.*case_members[i] = path_from_json(stored.at(i));
  return files;
}

Json CaseFiles::to_json() const {
  Json stored = Json::array();
  for (const auto member : case_members) stored.push_back(path_to_json(this->*member));
  return stored;
}

fs::path MeshFinder::find(const fs::path& folder, const std::string& name) {
  const auto [listing, is_new] = folders_.try_emplace(folder);
  if (std::error_code none; is_new) {
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, none)) {
      if (is_mesh_input(entry.path())) listing->second.emplace(input_name(entry.path()), entry.path());
    }
  }
  std::vector<fs::path> found;
  for (auto [at, end] = listing->second.equal_range(name); at != end; ++at) found.push_back(at->second);
  // A table beside a mesh of the same name is more likely its log or its figures than points.
  if (!std::ranges::all_of(found, is_table)) std::erase_if(found, is_table);
  std::ranges::sort(found);
  if (found.size() > 1)
    throw NamedInputError("both {} and {} are there. Remove one of them.", found[0].string(),
                          found[1].filename().string());
  return found.empty() ? fs::path() : found[0];
}

Collection find_collection(const std::vector<std::string>& arguments, const fs::path& given_template,
                           std::span<const fs::path> skipped, Feedback& feedback) {
  Collection collection;
  MeshFinder finder;
  fs::path root;
  for (const fs::path& input : expand_inputs(arguments, skipped[0], feedback)) {
    // A glob such as `scans/*` also matches the files of landmarks and girths.
    if (extension_of(input) == ".json" || !is_scan(input, given_template, skipped)) continue;
    collection.cases.push_back(files_beside(input, given_template, finder));
    const fs::path folder = whole_path(input).parent_path();
    if (root.empty()) root = folder;
    while (!is_within(folder, root)) root = root.parent_path();
  }
  if (collection.cases.empty()) throw NamedInputError("the collection has templates or truths, but no scan.");
  for (const CaseFiles& files : collection.cases) {
    const fs::path label = whole_path(files.scan).parent_path() / input_name(files.scan);
    collection.labels.push_back(label.lexically_relative(root));
  }
  return collection;
}

std::vector<fs::path> results_in(const fs::path& folder, const Collection& collection) {
  std::map<fs::path, size_t> namesakes;
  for (const fs::path& label : collection.labels) ++namesakes[label.filename()];
  MeshFinder finder;
  std::vector<fs::path> results;
  for (const fs::path& label : collection.labels) {
    results.push_back(finder.find(folder / label.parent_path(), label.filename()));
    if (results.back().empty() && namesakes[label.filename()] == 1)
      results.back() = finder.find(folder, label.filename());
  }
  return results;
}

}  // namespace kigata::score
