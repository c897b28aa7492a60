// The options of `kigata run`. It is no stage, because it runs stages.
#pragma once

#include "pipeline/batch/batch.h"
#include "pipeline/core/run_options.h"

namespace kigata::cli {

/// `run_command_options` has the meaning of each.
struct RunCommandOptions {
  InputPath pipeline;
  std::vector<InputPath> inputs;
  OutputFolder to;
  std::optional<int64_t> jobs;
  bool no_thumbnails = false;
  bool slurm = false;
  int64_t tasks = 16;
  std::string partition, gpus;
  std::vector<std::string> sbatch;

  /// What the run may use of the machine that this process is on.
  Resources resources(const RunOptions& general) const;

  /// Throws InputError if a cluster's options are given without --slurm.
  Batch batch(const RunOptions& general) const;
};

const OptionTable<RunCommandOptions>& run_command_options();

}  // namespace kigata::cli
