// The work of `kigata run`: puts many inputs through one pipeline file, and resumes where an earlier run into
// the same folder stopped.
#pragma once

#include "host/base/feedback/feedback.h"
#include "host/base/process/descriptor.h"
#include "pipeline/batch/slurm.h"

namespace kigata {

/// What a run is asked to do.
struct Batch {
  std::filesystem::path pipeline, folder;  ///< The TOML file, and the folder for the outputs.
  std::vector<std::string> inputs;         ///< Files, folders, globs and CSV lists, as they were typed.
  std::optional<SlurmRequest> slurm;       ///< Without it, the work is done on this machine.
  Resources resources;
};

/// Processes each input that the folder has no valid result for, and then writes the results of all. An input
/// that fails does not stop the rest: it is counted in the report's `failed`. Throws InputError for a bad
/// pipeline file or argument, and if another run is working in the folder. It forks workers, so this process
/// must have started no threads.
Json run_batch(const Batch& batch, Feedback& feedback);

// Parts of `run_batch` that `kigata score` uses too.

/// Throws InputError if another run has the lock. It ends with this process, however that ends. Some cluster
/// file systems have no locks.
Descriptor lock_folder(const Ledger& ledger);

/// Gets a record for each item, from workers here or from Slurm's tasks, which choose their work by the
/// ledger's recipe. The progress that is shown begins with `title`.
void work_through(std::span<const Item> waiting, const Ledger& ledger, ItemWork work,
                  const std::optional<SlurmRequest>& slurm, const Resources& resources,
                  const std::string& title, Feedback& feedback);

}  // namespace kigata
