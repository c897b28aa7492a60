// The context that long-running functions take: where to report, which device to use, and how much memory.
#pragma once

#include <cstdint>

#include "host/base/device/devices.h"
#include "host/base/feedback/feedback.h"
#include "host/base/process/memory.h"

namespace kigata {

/// What the stages that work on one input share.
struct Job {
  explicit Job(DeviceRequest request = DeviceRequest::cpu) : devices(request, feedback) {}

  Feedback feedback;
  Devices devices;
  /// The most bytes that voxels and meshes may take at once. The default leaves a quarter for everything
  /// else.
  uint64_t memory = available_memory() / 4 * 3;
};

}  // namespace kigata
