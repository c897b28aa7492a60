// A thin layer over SQLite, whose values and rows are JSON.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <span>

#include "pipeline/core/option.h"

struct sqlite3;
struct sqlite3_stmt;

namespace kigata::server {

/// One SQLite connection that all threads share. A commit is on the disk when it returns. A full disk throws
/// a Refusal, and any other failure std::runtime_error.
class Database {
 public:
  enum class Access : uint8_t { read, write };

  /// One statement. It can be made only from a literal, so that no user's text can become SQL.
  struct Sql {
    consteval Sql(const char* literal) : text(literal) {}  // NOLINT(google-explicit-constructor)
    const char* text;
  };

  /// With `Access::write`, a missing file is created. Throws InputError if the file cannot be opened as a
  /// database.
  Database(const std::filesystem::path& path, Access access);

  /// Runs a statement with `values` for its placeholders, and returns its rows as objects by column name. A
  /// list or an object is stored as JSON text, and columns declared JSON_TEXT or BOOLEAN come back as what
  /// they stand for.
  template <class... Values>
  Json rows(Sql sql, const Values&... values) {
    return execute(sql, std::array<Json, sizeof...(Values)>{Json(values)...});
  }

  /// Returns only the first row, or null if there is none.
  template <class... Values>
  Json row(Sql sql, const Values&... values) {
    Json all = rows(sql, values...);
    return all.empty() ? Json() : std::move(all[0]);
  }

  /// Returns only the first row's first column, or null if there is no row.
  template <class... Values>
  Json value(Sql sql, const Values&... values) {
    Json first = row(sql, values...);
    return first.is_null() ? first : std::move(first.front());
  }

  /// Runs any number of statements. They have no placeholders, so they must hold no user's text.
  void script(const std::string& statements);

  /// Commits all of `work`'s changes, or none if it throws. Other threads wait meanwhile. A transaction
  /// within another becomes part of it.
  void transaction(const std::function<void()>& work);

  /// Keeps this process's other threads out of the database for as long as the result lives.
  std::unique_lock<std::recursive_mutex> lock() { return std::unique_lock(mutex_); }

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  Json execute(Sql sql, std::span<const Json> values);
  sqlite3_stmt* prepared(Sql sql);
  void check(int result) const;

  std::recursive_mutex mutex_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::map<const char*, Statement> statements_;
};

}  // namespace kigata::server
