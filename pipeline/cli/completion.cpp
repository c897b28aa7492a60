#include "pipeline/cli/completion.h"

#include <fmt/format.h>

namespace kigata::cli {

std::string completion_script(const std::map<std::string, CommandWords>& commands) {
  std::string names, cases;
  for (const auto& [name, words] : commands) {
    names += name + " ";
    for (const auto& [flag, choices] : words.choices)
      cases += fmt::format("    {}:{}:*) words='{}' ;;\n", name, flag, fmt::join(choices, " "));
    cases += fmt::format("    {}:*:-*) words='{}' ;;\n", name, fmt::join(words.flags, " "));
  }
  return fmt::format(R"sh(_kigata() {{
  local words=''
  ((COMP_CWORD > 1)) || words='{}--help --version'
  case "${{COMP_WORDS[1]}}:$3:$2" in
{}  esac
  read -ra COMPREPLY <<<"$(compgen -W "$words" -- "$2" | tr '\n' ' ')"
}}
complete -o default -F _kigata kigata
)sh",
                     names, cases);
}

}  // namespace kigata::cli
