#pragma once

#include <functional>

#include "pipeline/batch/run_item.h"

namespace kigata {

struct SlurmRequest {
  size_t tasks = 0;
  std::vector<std::string> options;       ///< For sbatch.
  std::vector<std::string> task_options;  ///< For each task's Kigata.
};

/// Submits a job array and waits for it. Items that it leaves undone get a failed record. The folder, the
/// inputs and this program must have the same paths on every node.
void run_on_slurm(std::span<const Item> items, const Ledger& ledger, const SlurmRequest& request,
                  const std::function<void(size_t finished)>& on_progress);

/// One task's share of the plan that `run_on_slurm` wrote.
void run_slurm_task(const std::filesystem::path& plan_file, size_t task, const Resources& resources);

}  // namespace kigata
