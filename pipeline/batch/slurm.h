// Runs a batch on a cluster, as a Slurm job array. The tasks report through the ledger, on the shared file
// system.
#pragma once

#include <functional>

#include "pipeline/batch/run_item.h"

namespace kigata {

struct SlurmRequest {
  size_t tasks = 0;                       ///< The most tasks that the array may have.
  std::vector<std::string> options;       ///< Arguments for sbatch.
  std::vector<std::string> task_options;  ///< Arguments for each task's `kigata run-task`.
};

/// Submits a job array and waits for it. An item whose task ended too early gets a failed record. The folder,
/// the inputs and this program must have the same paths on every node. Throws InputError if Slurm is missing
/// or refuses the job. On SIGINT or SIGTERM it cancels the array, and throws std::runtime_error.
void run_on_slurm(std::span<const Item> items, const Ledger& ledger, const SlurmRequest& request,
                  const std::function<void(size_t finished)>& on_progress);

/// Processes one task's share of the plan that `run_on_slurm` wrote. Of n tasks, number `task` takes every
/// nth item, starting with item `task`.
void run_slurm_task(const std::filesystem::path& plan_file, size_t task, ItemWork work,
                    const Resources& resources);

}  // namespace kigata
