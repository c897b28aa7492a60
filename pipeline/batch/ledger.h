// A batch's memory of what is done, kept in DIR/.kigata as one JSON record for each input. Every file there
// appears whole, so a run may be killed at any moment, and workers on many nodes need no lock.
#pragma once

#include "pipeline/core/option.h"

namespace kigata {

/// One input of a batch.
struct Item {
  std::filesystem::path input;
  std::string name;  ///< What `{name}` stands for. No other input of this folder has ever had it.
  Json details;      ///< Whatever else the work on it needs. It is null for a pipeline.
};

// A path as a list of bytes, since it need not be UTF-8 as JSON's text must.
Json path_to_json(const std::filesystem::path& path);
std::filesystem::path path_from_json(const Json& bytes);

/// The records of one output folder. Reading throws InputError if a newer Kigata wrote them.
class Ledger {
 public:
  /// Creates the folder if need be. `recipe` says what is done to each item. A record stands only for the
  /// `key` that it was made with, so that must change whenever the results might.
  Ledger(std::filesystem::path folder, Json recipe, std::string key);

  const std::filesystem::path& folder() const { return folder_; }
  const Json& recipe() const { return recipe_; }
  const std::string& key() const { return key_; }
  std::filesystem::path own_file(const std::string& name) const { return folder_ / ".kigata" / name; }
  std::filesystem::path thumbnail(const Item& item) const {
    return folder_ / "thumbnails" / (item.name + ".png");
  }

  /// Gives each input its name, and stores the names. An input is known by its canonical path, and keeps the
  /// name that it first had here. Later inputs of that name get a suffix.
  std::vector<Item> name_inputs(const std::vector<std::filesystem::path>& inputs) const;

  /// Makes the row of results.jsonl for an item that has not succeeded yet: its status is "failed".
  Json new_record(const Item& item) const;

  /// Reads the item's record. It is null if there is none, or if it is damaged.
  Json record(const Item& item) const;

  void save(const Item& item, const Json& record) const;

  /// Removes the item's record and thumbnail, but not its outputs.
  void forget(const Item& item) const;

  /// Whether the record is of a success with this recipe, and its outputs still exist. It does not check
  /// whether the input has changed since.
  bool stands(const Json& record) const;

 private:
  std::filesystem::path folder_;
  Json recipe_;
  std::string key_;
};

}  // namespace kigata
