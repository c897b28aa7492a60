// Turns the command line into work to do. Commands and their flags are built from the stages' declarations.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pipeline/batch/batch.h"
#include "pipeline/core/run_options.h"
#include "pipeline/core/stage.h"
#include "pipeline/score/score.h"

namespace kigata::cli {

/// A command line, checked and ready to run.
struct Command {
  std::vector<Step> steps;
  std::filesystem::path input;
  std::vector<std::filesystem::path> outputs;  ///< To be checked before the work starts.
  std::optional<Batch> batch;                  ///< `kigata run` has this in place of steps.
  std::optional<score::Scoring> scoring;       ///< And `kigata score` this.
  RunOptions general;
  bool wants_json = false;
};

/// Takes the arguments of `main`. A stage's command becomes the steps that read the input, run the stage, and
/// write the result. Returns nothing if the request has already been met, as one for help has. Throws
/// InputError for bad usage.
std::optional<Command> parse_command(int count, const char* const* arguments);

}  // namespace kigata::cli
