// The options of `kigata score`. It is no stage, because it runs other programs.
#pragma once

#include "pipeline/cli/run_command.h"
#include "pipeline/score/score.h"

namespace kigata::cli {

/// `score_command_options` has the meaning of each.
struct ScoreCommandOptions {
  std::vector<InputPath> inputs;
  OutputFolder to;
  InputPath the_template;
  std::vector<std::string> fit, measure, command, results;
  double timeout = 600;
  bool retry = false;
  WorkerOptions workers;

  /// Throws InputError for a method that cannot be run.
  score::Scoring scoring(const RunOptions& general) const;
};

const OptionTable<ScoreCommandOptions>& score_command_options();

}  // namespace kigata::cli
