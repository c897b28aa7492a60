// The server's folder. Bytes are flushed in `incoming`, then recorded in the database, and only then moved
// to their patient. So wherever a crash comes, the database tells what to finish and what to drop.
#pragma once

#include "host/base/process/descriptor.h"
#include "pipeline/server/core/database.h"

namespace kigata::server {

namespace store_names {
inline constexpr const char* database = "kigata.db";
inline constexpr const char* patients = "patients";
inline constexpr const char* incoming = "incoming";
inline constexpr const char* work = "work";
}  // namespace store_names

/// Makes a file's bytes, or a folder's names, survive a power cut.
void flush_to_disk(const std::filesystem::path& path);

/// Bytes on their way in. They are removed unless the Store keeps them.
class Arrival {
 public:
  explicit Arrival(const std::filesystem::path& folder);
  Arrival(Arrival&& other) noexcept;
  Arrival& operator=(Arrival&&) = delete;
  ~Arrival();

  const std::filesystem::path& path() const { return path_; }
  const std::string& hash() const { return hash_; }

  void append(std::string_view bytes);

  /// Once its bytes are all at `path`.
  void seal();

 private:
  friend class Store;

  std::filesystem::path path_;
  Descriptor file_;
  std::string hash_;
};

class Store {
 public:
  /// Makes the folder if need be, and migrates it. Other processes may have it open.
  explicit Store(const std::filesystem::path& root);

  /// Refuses if another server has the folder. Finishes what the last one left undone.
  void take_charge();

  Database& db() { return db_; }
  const std::filesystem::path& root() const { return root_; }
  std::filesystem::path blob_path(const Json& blob) const;

  Arrival new_arrival() const { return Arrival(root_ / store_names::incoming); }

  /// Runs `record` as a transaction, and keeps those of `arrivals` that it passed to `add_blob`.
  void keep(std::span<Arrival> arrivals, const std::function<void()>& record);
  void add_blob(const Arrival& arrival, const Json& file, const Json& instance = nullptr);

  /// Removes the bytes of all files whose records were deleted.
  void remove_discarded();

 private:
  void move_if_recorded(const std::filesystem::path& incoming);

  std::filesystem::path root_;
  Database db_;
  Descriptor charge_;
};

}  // namespace kigata::server
