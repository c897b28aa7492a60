// What the CUDA module offers. It is loaded on first use, so the program starts without CUDA libraries.
#pragma once

#include <string>
#include <vector>

#include "kernels/backend/backend.h"

namespace kigata {

struct GpuModule {
  static constexpr const char* name = "cuda";

  /// The names of the visible GPUs. Throws DeviceError, with the reason, if there is none.
  std::vector<std::string> (*list_gpus)();

  /// The back end on the first visible GPU.
  const Backend& (*backend)();
};

}  // namespace kigata
