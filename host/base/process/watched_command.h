// Runs another program with a time limit, and measures its time and peak memory.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace kigata {

struct WatchedCommand {
  std::vector<std::string> words;     ///< The program, which is looked for in PATH, and its arguments.
  std::filesystem::path output, log;  ///< For its standard output and its standard error. They may be one.
  double most_seconds = 0;
  std::vector<std::string> environment;  ///< As NAME=VALUE, over this process's own.
};

/// The watcher program sends this as it is.
struct CommandEnd {
  enum class How : uint8_t { exited, crashed, timed_out, not_started };

  How how = How::not_started;
  int32_t code = 0;  ///< The exit status, the signal, or the `errno` of starting it.
  double seconds = 0;
  uint64_t peak_bytes = 0;  ///< The resident memory of its largest process.
};

/// No shell reads the words, and standard input is empty. The command's process group is killed when the
/// command ends, at the time limit, and if the calling thread ends, however that happens. Throws
/// std::runtime_error if the watcher itself fails.
CommandEnd run_watched(const WatchedCommand& command);

}  // namespace kigata
