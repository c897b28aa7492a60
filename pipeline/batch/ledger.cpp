#include "pipeline/batch/ledger.h"

#include <set>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "pipeline/batch/fingerprint.h"
#include "pipeline/core/document.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

constexpr int ledger_version = 1;

/// A record that a crash of the machine has damaged only means that its work is done again.
Json stored_in(const fs::path& path) {
  const Json stored = fs::exists(path) ? Json::parse(read_text(path), nullptr, false) : Json();
  if (stored.is_object() && stored.value("version", 0) > ledger_version)
    throw NamedInputError("{} was written by a newer Kigata. Update it, or choose another folder.",
                          path.string());
  return stored.is_object() ? stored : Json();
}

}  // namespace

Json path_to_json(const fs::path& path) {
  return std::vector<uint8_t>(path.native().begin(), path.native().end());
}

fs::path path_from_json(const Json& bytes) {
  const auto values = bytes.get<std::vector<uint8_t>>();
  return std::string(values.begin(), values.end());
}

Ledger::Ledger(fs::path folder, Json recipe, std::string key)
    : folder_(std::move(folder)), recipe_(std::move(recipe)), key_(std::move(key)) {
  make_folder(own_file("records"));
}

std::vector<Item> Ledger::name_inputs(const std::vector<fs::path>& inputs) const {
  const Json stored = stored_in(own_file("names.json"));
  auto names = stored.is_null() ? std::map<std::string, std::string>()
                                : stored.at("names").get<std::map<std::string, std::string>>();
  // Also where a file system ignores case.
  std::set<std::string> taken{"results", "index", "thumbnails"};
  for (const auto& [input, name] : names) taken.insert(lower_case(name));
  std::vector<Item> items;
  for (const fs::path& input : inputs) {
    const std::string identity = hash_of_text(fs::weakly_canonical(fs::absolute(input)).string());
    std::string& name = names[identity];
    if (name.empty()) {
      name = printable(input_name(input), 150);
      if (name.empty() || name[0] == '.' || taken.contains(lower_case(name)))
        name = fmt::format("{}-{}", name, identity.substr(0, 8));
      taken.insert(lower_case(name));
    }
    items.push_back({input, name});
  }
  write_text_file(own_file("names.json"), to_text({{"version", ledger_version}, {"names", names}}));
  return items;
}

Json Ledger::new_record(const Item& item) const {
  return {
      {"input", item.input.string()}, {"status", "failed"},       {"name", item.name}, {"error", nullptr},
      {"version", ledger_version},    {"kigata", KIGATA_VERSION}, {"stages", recipe_}, {"stages_hash", key_}};
}

Json Ledger::record(const Item& item) const { return stored_in(own_file("records/" + item.name + ".json")); }

void Ledger::save(const Item& item, const Json& record) const {
  write_text_file(own_file("records/" + item.name + ".json"), to_text(record));
}

void Ledger::forget(const Item& item) const {
  fs::remove(own_file("records/" + item.name + ".json"));
  fs::remove(thumbnail(item));
}

bool Ledger::stands(const Json& record) const {
  if (record.is_null() || record.value("status", "") != "done" || record.value("stages_hash", "") != key_)
    return false;
  return std::ranges::all_of(record.value("outputs", Json::array()),
                             [&](const Json& path) { return fs::exists(folder_ / path.get<std::string>()); });
}

}  // namespace kigata
