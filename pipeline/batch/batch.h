#pragma once

#include "host/base/feedback/feedback.h"
#include "pipeline/batch/slurm.h"

namespace kigata {

struct Batch {
  std::filesystem::path pipeline, folder;
  std::vector<std::string> inputs;
  std::optional<SlurmRequest> slurm;
  Resources resources;
};

/// Does what the folder does not hold yet, and writes the results. The report has `failed`.
Json run_batch(const Batch& batch, Feedback& feedback);

}  // namespace kigata
