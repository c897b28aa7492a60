// What a run keeps in DIR/.kigata. Every file there appears whole, so a run may be killed at any moment.
#pragma once

#include "pipeline/core/option.h"

namespace kigata {

struct Item {
  std::filesystem::path input;
  std::string name;  ///< No other input of this folder has had it.
};

class Ledger {
 public:
  /// Makes the folders.
  Ledger(std::filesystem::path folder, Json recipe);

  const std::filesystem::path& folder() const { return folder_; }
  const Json& recipe() const { return recipe_; }
  std::filesystem::path own_file(const std::string& name) const { return folder_ / ".kigata" / name; }
  std::filesystem::path thumbnail(const Item& item) const {
    return folder_ / "thumbnails" / (item.name + ".png");
  }

  /// An input keeps the name that it first had here. Others of that name get a suffix.
  std::vector<Item> name_inputs(const std::vector<std::filesystem::path>& inputs) const;

  /// A row of results.jsonl for work that has not yet succeeded.
  Json new_record(const Item& item) const;

  /// Null if there is none.
  Json record(const Item& item) const;
  void save(const Item& item, const Json& record) const;
  void forget(const Item& item) const;

  /// Whether it succeeded by this recipe and its outputs are still there, whatever the input is now.
  bool stands(const Json& record) const;

 private:
  std::filesystem::path folder_;
  Json recipe_;
  std::string key_;
};

}  // namespace kigata
