#include "pipeline/cli/declarations.h"

#include <fmt/format.h>

#include "pipeline/core/run_options.h"
#include "pipeline/stages/stages.h"

namespace kigata::cli {

Json describe_stages() {
  constexpr std::array kinds{"nothing", "file", "volume", "mesh", "lattice", "anything"};
  constexpr std::array types{"flag",     "integer",    "number",      "text",        "numbers",      "texts",
                             "document", "input_path", "input_paths", "output_path", "output_folder"};
  Json stages = Json::array();
  for (const Stage& stage : all_stages()) {
    Json options = Json::array();
    for (const std::vector<Option>* list : {&stage.options, &run_options().options()}) {
      for (const Option& option : *list) {
        options.push_back({{"name", option.name},
                           {"type", types.at(static_cast<size_t>(option.type))},
                           {"help", option.help},
                           {"required", option.is_required},
                           {"default", option.fallback},
                           {"choices", option.choices}});
      }
    }
    stages.push_back({{"name", stage.name},
                      {"summary", stage.summary},
                      {"input", kinds.at(static_cast<size_t>(stage.input))},
                      {"output", kinds.at(static_cast<size_t>(stage.output))},
                      {"options", options}});
  }
  return stages;
}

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
