// `kigata run`, which is no stage.
#pragma once

#include "pipeline/batch/batch.h"
#include "pipeline/core/run_options.h"

namespace kigata::cli {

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

  Resources resources(const RunOptions& general) const;
  Batch batch(const RunOptions& general) const;
};

const OptionTable<RunCommandOptions>& run_command_options();

}  // namespace kigata::cli
