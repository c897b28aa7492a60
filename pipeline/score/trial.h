// One method on one scan, within a worker of the batch runner.
#pragma once

#include "pipeline/batch/run_item.h"
#include "pipeline/score/collection.h"
#include "pipeline/score/method.h"

namespace kigata::score {

/// The recipe of a method's ledger. It is an object, whereas that of `kigata run` is a list of stages.
Json trial_recipe(const Method& method, double most_seconds);

/// The `details` of an item. `files_hash` goes into its record, to tell later whether that still stands.
Json trial_details(const CaseFiles& files, const std::string& files_hash);

/// Runs the method in the folder named as the item, measures its fit, and saves the record. Whatever the
/// method does, the record's `status` is "done" and its `outcome` says what: "done", "failed", "crashed",
/// "timed out" or "no result". The status is "failed" only if the fault is not the method's.
void run_trial(const Item& item, const Ledger& ledger, const Resources& resources);

}  // namespace kigata::score
