// What the command line asks of the server, whose libraries are loaded only for these commands.
#pragma once

#include "pipeline/core/run_options.h"

namespace kigata::server {

struct ServeOptions {
  OutputFolder data;
  std::string host = "127.0.0.1";
  int64_t port = 8080;
  InputPath tls_cert, tls_key;
  bool plain_http = false;
  std::optional<int64_t> jobs;
  std::string job_memory;
  double job_seconds = 3600;
  std::string max_upload = "16G";
  int64_t max_queue = 2000;
  double series_quiet = 60;
};

enum class UserAction : uint8_t { add, password, token, remove, list };

struct UserOptions {
  OutputFolder data;
  std::string name;
  std::string role = "operator";
  bool password = false;
};

struct ServerModule {
  static constexpr const char* name = "server";

  /// Returns after SIGINT or SIGTERM.
  Json (*serve)(const ServeOptions&, const RunOptions&);
  Json (*manage_user)(UserAction, const UserOptions&);

  /// Backs up and restores.
  Json (*copy_data)(const std::filesystem::path& from, const std::filesystem::path& to);
};

}  // namespace kigata::server
