// Processes one input of a batch, within a worker process.
#pragma once

#include "host/base/device/devices.h"
#include "pipeline/batch/ledger.h"

namespace kigata {

/// What a whole run may use, or the share of one worker.
struct Resources {
  size_t threads = 1;
  uint64_t memory = 0;  ///< In bytes.
  DeviceRequest device = DeviceRequest::automatic;
  size_t workers = 0;  ///< Zero means one for each thread.
  bool draws_thumbnails = true;
};

/// What a worker does with an item. It must leave a record of it in the ledger.
using ItemWork = void (*)(const Item&, const Ledger&, const Resources&);

/// Puts one input through the recipe, and saves its record. If the ledger has a valid result for the same
/// bytes, that is kept instead. A failure of the work goes into the record; only a failure to save the record
/// is thrown.
void run_item(const Item& item, const Ledger& ledger, const Resources& resources);

}  // namespace kigata
