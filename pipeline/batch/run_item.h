#pragma once

#include "host/base/device/devices.h"
#include "pipeline/batch/ledger.h"

namespace kigata {

/// What a run may use, or one of its workers.
struct Resources {
  size_t threads = 1;
  uint64_t memory = 0;
  DeviceRequest device = DeviceRequest::automatic;
  size_t workers = 0;  ///< Zero for one a thread.
  bool draws_thumbnails = true;
};

/// Puts one input through the recipe, unless only its files' times have changed, and saves the outcome.
void run_item(const Item& item, const Ledger& ledger, const Resources& resources);

}  // namespace kigata
