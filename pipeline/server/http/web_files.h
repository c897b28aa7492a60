// Serves the pages, scripts and styles of the browser workbench.
#pragma once

#include <map>

#include "pipeline/server/http/exchange.h"

namespace kigata::server {

/// The files are read once, at the start, so that no request's path ever reaches the disk.
class WebFiles {
 public:
  explicit WebFiles(const std::filesystem::path& folder);

  /// Answers with the file at these path segments, or with 304 if the client has it already. Returns false,
  /// without answering, if there is no such file.
  bool send(const std::vector<std::string>& path, Exchange& exchange) const;

 private:
  struct File {
    std::string type, bytes, tag;
  };

  std::map<std::string, File> files_;
};

}  // namespace kigata::server
