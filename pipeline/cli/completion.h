// Writes the script that `kigata completion` prints, with which a shell completes commands and flags.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace kigata::cli {

/// The words that may follow one command.
struct CommandWords {
  std::vector<std::string> flags;
  std::map<std::string, std::vector<std::string>> choices;  ///< For a flag, the values that it takes.
};

/// The script works in bash, and in zsh with bashcompinit. Words go into it unquoted, so they must be the
/// program's own.
std::string completion_script(const std::map<std::string, CommandWords>& commands);

}  // namespace kigata::cli
