#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pipeline/batch/batch.h"
#include "pipeline/core/run_options.h"
#include "pipeline/core/stage.h"

namespace kigata::cli {

/// A command line, checked and ready to run.
struct Command {
  std::vector<Step> steps;
  std::filesystem::path input;
  std::vector<std::filesystem::path> outputs;
  std::optional<Batch> batch;  ///< In place of the steps.
  RunOptions general;
  bool wants_json = false;
};

/// Each stage is a command that reads, runs the stage, and writes. Nothing if all that was asked for is done,
/// such as showing help. Throws InputError for bad usage.
std::optional<Command> parse_command(int count, const char* const* arguments);

}  // namespace kigata::cli
