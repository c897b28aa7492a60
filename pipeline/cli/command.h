#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pipeline/core/stage.h"

namespace kigata::cli {

/// A command line, checked and ready to run.
struct Command {
  std::vector<Step> steps;
  std::filesystem::path input;
  std::vector<std::filesystem::path> outputs;
  DeviceRequest device = DeviceRequest::automatic;
  size_t threads = 0;  ///< Zero for all.
  std::optional<uint64_t> memory;
  bool wants_json = false;
};

/// Each stage is a command that reads, runs the stage, and writes. Nothing if help was asked for and shown.
/// Throws InputError for bad usage.
std::optional<Command> parse_command(int count, const char* const* arguments);

}  // namespace kigata::cli
