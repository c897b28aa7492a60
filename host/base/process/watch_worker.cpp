// watch-worker PARENT SECONDS OUTPUT LOG [NAME=VALUE...] -- PROGRAM [ARGUMENT...]
// Runs the program for `run_watched`, and writes a CommandEnd to standard output.
#include <fcntl.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "host/base/process/watched_command.h"

namespace kigata {
namespace {

/// Starts the program as the leader of a new process group. Returns 0 or an `errno`.
int start(pid_t& process, char** words, const char* output, const char* log) {
  constexpr int writing = O_WRONLY | O_CREAT | O_APPEND;
  posix_spawn_file_actions_t files{};
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, output, writing, 0666);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, log, writing, 0666);
  sigset_t none{};
  sigemptyset(&none);
  posix_spawnattr_t attributes{};
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  return posix_spawnp(&process, words[0], &files, &attributes, words, environ);
}

/// Whether the process has ended. It is left unreaped, so that its group's number cannot be given to another.
bool has_ended(pid_t process) {
  siginfo_t info{};
  return waitid(P_PID, static_cast<id_t>(process), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         info.si_pid != 0;
}

/// `signals` must be blocked. Returns nothing if one of them asked this program to stop.
std::optional<CommandEnd> watch(char** words, const char* output, const char* log, double most_seconds,
                                const sigset_t& signals) {
  const auto seconds = [began = std::chrono::steady_clock::now()] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  };
  pid_t process = 0;
  if (const int error = start(process, words, output, log))
    return CommandEnd{CommandEnd::How::not_started, error};

  bool is_stopped = false;
  while (!is_stopped && !has_ended(process)) {
    const double left = most_seconds - seconds();
    if (left <= 0) break;
    const auto whole = static_cast<time_t>(left);
    const timespec wait{whole, static_cast<long>((left - static_cast<double>(whole)) * 1e9)};
    const int signal = sigtimedwait(&signals, nullptr, &wait);
    is_stopped = signal > 0 && signal != SIGCHLD;
  }
  CommandEnd end{has_ended(process) ? CommandEnd::How::exited : CommandEnd::How::timed_out, 0, seconds()};
  kill(-process, SIGKILL);
  kill(process, SIGKILL);  // It may have left its group.
  int status = 0;
  rusage usage{};
  wait4(process, &status, 0, &usage);
  end.peak_bytes = static_cast<uint64_t>(usage.ru_maxrss) * 1024;
  end.code = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
  if (end.how == CommandEnd::How::exited && WIFSIGNALED(status)) end.how = CommandEnd::How::crashed;
  return is_stopped ? std::nullopt : std::optional(end);
}

}  // namespace
}  // namespace kigata

int main(int count, char** words) {
  int next = 5;
  while (next < count && std::strcmp(words[next], "--") != 0) putenv(words[next++]);
  if (next + 1 >= count) return 2;

  sigset_t signals{};
  sigemptyset(&signals);
  for (const int signal : {SIGCHLD, SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, signal);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  // In a group of its own it survives the killing of its parent's, and is then told of the parent's end.
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != std::strtol(words[1], nullptr, 10)) return 1;

  const std::optional<kigata::CommandEnd> end =
      kigata::watch(words + next + 1, words[3], words[4], std::strtod(words[2], nullptr), signals);
  return end && write(STDOUT_FILENO, &*end, sizeof *end) == sizeof *end ? 0 : 1;
}
