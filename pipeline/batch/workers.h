#pragma once

#include <functional>

#include "pipeline/batch/run_item.h"

namespace kigata {

/// Shares the items, threads, memory and GPUs out among worker processes, so that one's reading overlaps
/// another's computing, and a crash costs one item. Each item gets a record. This process must have no
/// threads.
void run_in_workers(std::span<const Item> items, const Ledger& ledger, const Resources& resources,
                    const std::function<void(size_t finished)>& on_progress);

}  // namespace kigata
