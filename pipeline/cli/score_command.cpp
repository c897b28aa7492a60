#include "pipeline/cli/score_command.h"

namespace kigata::cli {

score::Scoring ScoreCommandOptions::scoring(const RunOptions& general) const {
  using score::Method;
  std::vector<Method> methods;
  const auto enter = [&](Method::Kind kind, const std::vector<std::string>& given) {
    for (const std::string& text : given) methods.push_back(Method::parse(kind, text));
  };
  enter(Method::Kind::fit, fit);
  enter(Method::Kind::measure, measure);
  enter(Method::Kind::command, command);
  enter(Method::Kind::results, results);
  return {{inputs.begin(), inputs.end()}, to, the_template, methods, timeout, retry, workers.cluster(general),
          workers.resources(general)};
}

const OptionTable<ScoreCommandOptions>& score_command_options() {
  using Own = ScoreCommandOptions;
  static const OptionTable<Own> table =
      OptionTable<Own>()
          .add(&Own::inputs, {.name = "inputs",
                              .placeholder = "SCANS",
                              .help = "Files, folders, globs or CSV lists",
                              .is_required = true})
          .add(&Own::to, {.name = "to",
                          .placeholder = "DIR",
                          .help = "The folder for the fits, the tables and the page",
                          .is_required = true})
          .add(&Own::the_template,
               {"template", "MESH", "What is fitted. Default: the mesh called 'template' beside each scan"})
          .add(&Own::fit, {"fit", "NAME[=OPTIONS]",
                           "Enter 'kigata fit' with these options. Each kind of method may be repeated"})
          .add(&Own::measure, {"measure", "NAME[=OPTIONS]", "Enter 'kigata measure' with these options"})
          .add(&Own::command,
               {"command", "NAME=COMMAND",
                "Enter a program, with {scan}, {template} and {output} for its files. No shell is used"})
          .add(&Own::results,
               {"results", "NAME=DIR", "Enter fits that were made elsewhere, named as their scans"})
          .add(&Own::timeout,
               {"timeout", "SECONDS", "A method that takes longer on a scan has failed on it", 0.001, 1e8})
          .add(&Own::retry, {"retry", "", "Run methods again where they failed before"})
          .include(&Own::workers, worker_options());
  return table;
}

}  // namespace kigata::cli
