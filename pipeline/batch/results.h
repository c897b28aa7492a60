#pragma once

#include "pipeline/batch/ledger.h"

namespace kigata {

/// Writes results.jsonl, results.csv and index.html, a row at a time. Returns the inputs that failed, with
/// why.
Json write_results(std::span<const Item> items, const Ledger& ledger);

}  // namespace kigata
