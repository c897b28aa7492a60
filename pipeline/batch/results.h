// Gathers a batch's records into the tables and the page that users read.
#pragma once

#include "pipeline/batch/ledger.h"

namespace kigata {

/// A file's path as the target of a link. Whatever its name, it cannot be read as a scheme or as markup.
std::string as_link(std::string_view path);

/// Writes results.jsonl, results.csv and index.html. It holds one record at a time, so a batch may be of any
/// size. Returns a list with the `input` and the `error` of each item that failed.
Json write_results(std::span<const Item> items, const Ledger& ledger);

}  // namespace kigata
