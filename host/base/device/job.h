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
  uint64_t memory = available_memory() / 4 * 3;  ///< The most that voxels and meshes may take at once.
};

}  // namespace kigata
