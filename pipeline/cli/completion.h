#pragma once

#include <map>
#include <string>
#include <vector>

namespace kigata::cli {

struct CommandWords {
  std::vector<std::string> flags;
  std::map<std::string, std::vector<std::string>> choices;  ///< By flag.
};

/// A script for bash, or for zsh with bashcompinit.
std::string completion_script(const std::map<std::string, CommandWords>& commands);

}  // namespace kigata::cli
