// The stages' declarations, for other programs.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "pipeline/core/option.h"

namespace kigata::cli {

/// Each stage with its kinds and options, those of every command included.
Json describe_stages();

struct CommandWords {
  std::vector<std::string> flags;
  std::map<std::string, std::vector<std::string>> choices;  ///< By flag.
};

/// A script for bash, or for zsh with bashcompinit.
std::string completion_script(const std::map<std::string, CommandWords>& commands);

}  // namespace kigata::cli
