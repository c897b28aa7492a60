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

/// One SQLite connection that all threads share. A commit is on the disk when it returns.
class Database {
 public:
  enum class Access : uint8_t { read, write };

  /// Made only from a literal, so that no user's text can become SQL.
  struct Sql {
    consteval Sql(const char* literal) : text(literal) {}  // NOLINT(google-explicit-constructor)
    const char* text;
  };

  Database(const std::filesystem::path& path, Access access);

  /// Objects, keyed by column.
  template <class... Values>
  Json rows(Sql sql, const Values&... values) {
    return execute(sql, std::array<Json, sizeof...(Values)>{Json(values)...});
  }

  /// The first row, or null.
  template <class... Values>
  Json row(Sql sql, const Values&... values) {
    Json all = rows(sql, values...);
    return all.empty() ? Json() : std::move(all[0]);
  }

  /// The first row's first column, or null.
  template <class... Values>
  Json value(Sql sql, const Values&... values) {
    Json first = row(sql, values...);
    return first.is_null() ? first : std::move(first.front());
  }

  /// Any number of statements, without values.
  void script(const std::string& statements);

  /// All of `work`'s changes, or none if it throws. One within another is part of it.
  void transaction(const std::function<void()>& work);

  /// Keeps other threads out meanwhile.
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
