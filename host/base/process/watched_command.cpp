// The command is started by a small program in between, watch_worker.cpp, for two reasons. Linux counts the
// memory of the process that started a program in that program's peak. And something must outlive this
// process, to kill the command's children if this one is killed.
#include "host/base/process/watched_command.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "host/base/process/descriptor.h"
#include "host/base/process/module.h"

namespace kigata {

CommandEnd run_watched(const WatchedCommand& command) {
  std::vector<std::string> words{module_folder() / "watch-worker", fmt::format("{}", getpid()),
                                 fmt::format("{}", command.most_seconds), command.output, command.log};
  words.insert(words.end(), command.environment.begin(), command.environment.end());
  words.emplace_back("--");
  words.insert(words.end(), command.words.begin(), command.words.end());
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  const Descriptor reading(ends[0]);
  Descriptor writing(ends[1]);
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, writing.get(), STDOUT_FILENO);
  pid_t watcher = 0;
  const int error = posix_spawn(&watcher, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + words[0]);
  writing = Descriptor();

  CommandEnd end;
  const ssize_t size = TEMP_FAILURE_RETRY(read(reading.get(), &end, sizeof end));
  waitpid(watcher, nullptr, 0);
  if (size != sizeof end)
    throw std::runtime_error("the command was stopped from outside. Run again to make it up.");
  return end;
}

}  // namespace kigata
