// The work of `kigata score`: runs fitting methods on a collection of scans, and compares them.
//
// It runs other programs, so it must never become a stage: stages are all that the server can be asked for.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/batch/batch.h"
#include "pipeline/score/method.h"

namespace kigata::score {

struct Scoring {
  std::vector<std::string> inputs;  ///< As for `kigata run`.
  std::filesystem::path folder;
  std::filesystem::path the_template;  ///< If it is empty, each scan's folder may have one.
  /// The others are compared with the first. None means Kigata's `fit`, or `measure` if there is no template.
  std::vector<Method> methods;
  double most_seconds = 0;  ///< For one method on one scan.
  bool retries = false;     ///< Whether a method is run again where it failed before.
  std::optional<SlurmRequest> slurm;
  Resources resources;
};

struct ScoringReport {
  Json report, for_people;
};

/// Each method has a ledger of its own, so a later run does only what is new or has changed. Then it writes
/// the tables and the page. Throws InputError for a collection that lacks what a method needs. It forks
/// workers, so this process must have started no threads.
ScoringReport run_scoring(const Scoring& scoring, Feedback& feedback);

}  // namespace kigata::score
