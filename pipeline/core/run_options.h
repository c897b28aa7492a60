// The options that every command has, in every front end: threads, device and memory.
#pragma once

#include "host/base/device/devices.h"
#include "host/base/process/memory.h"
#include "pipeline/core/option_table.h"

namespace kigata {

struct RunOptions {
  std::optional<int64_t> threads;
  std::string device = "auto";
  std::string memory;  ///< Such as "512M". Empty means no limit of the user's.

  /// Zero means all cores.
  size_t thread_count() const { return static_cast<size_t>(threads.value_or(0)); }

  DeviceRequest device_request() const {
    return device == "auto" ? DeviceRequest::automatic
                            : (device == "cpu" ? DeviceRequest::cpu : DeviceRequest::cuda);
  }

  /// In bytes. It is at most three quarters of what is free, which leaves room for what stages do not count.
  /// Throws InputError if `memory` is no size.
  uint64_t memory_limit() const {
    return std::min(available_memory() / 4 * 3, memory.empty() ? UINT64_MAX : parse_byte_count(memory));
  }
};

inline const OptionTable<RunOptions>& run_options() {
  static const OptionTable<RunOptions> table =
      OptionTable<RunOptions>()
          .add(&RunOptions::threads, {"threads", "N", "Threads to use. Default: all", 1, 4096})
          .add(&RunOptions::device, {.name = "device",
                                     .placeholder = "NAME",
                                     .help = "Where kernels run",
                                     .choices = {"auto", "cpu", "cuda"}})
          .add(&RunOptions::memory,
               {"memory", "SIZE",
                "Most memory for voxels and meshes, such as 512M. Default: 3/4 of what is free"});
  return table;
}

}  // namespace kigata
