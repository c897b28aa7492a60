#pragma once

#include <map>

#include "pipeline/server/http/exchange.h"

namespace kigata::server {

/// The workbench, read once, so that no request's path ever reaches the disk.
class WebFiles {
 public:
  explicit WebFiles(const std::filesystem::path& folder);

  /// Returns whether there is such a file.
  bool send(const std::vector<std::string>& path, Exchange& exchange) const;

 private:
  struct File {
    std::string type, bytes, tag;
  };

  std::map<std::string, File> files_;
};

}  // namespace kigata::server
