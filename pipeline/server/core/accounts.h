// Users, their passwords and their tokens. Only hashes of the last two are stored.
#pragma once

#include "pipeline/server/core/database.h"

namespace kigata::server {

/// Each may do all that those before it may.
enum class Role : uint8_t { anyone, viewer, operator_, admin };  // NOLINT(readability-identifier-naming)

inline constexpr std::array role_names{"anyone", "viewer", "operator", "admin"};

struct User {
  std::string name;
  Role role = Role::anyone;
  std::string token_id;
};

/// Argon2id. Refuses a short password. It is slow, so do not hold the database meanwhile.
std::string hash_password(const std::string& password);

/// The user's name as it is stored, if the password is theirs. It takes as long for an unknown name.
std::optional<std::string> check_password(Database& db, const std::string& name, const std::string& password);

/// Without a `password_hash`, they can come in only with a token.
void add_user(Database& db, const std::string& name, const std::string& role, const Json& password_hash);

Json find_user(Database& db, const std::string& name);
Json list_users(Database& db);

// Both refuse to leave no administrator.
void set_role(Database& db, const std::string& name, const std::string& role);
void remove_user(Database& db, const std::string& name);

/// Ends their logins, but for that of `kept_token`. Tokens that never expire stay.
void set_password(Database& db, const std::string& name, const std::string& hash,
                  const std::string& kept_token = "");

/// Its `id`, and the secret `token`, which cannot be had again.
Json issue_token(Database& db, const std::string& name, const std::string& label,
                 std::optional<double> seconds = std::nullopt);

std::optional<User> owner_of_token(Database& db, const std::string& token);

}  // namespace kigata::server
