#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <csignal>
#include <cstdio>

#include "host/support/errors.h"
#include "host/support/output_file.h"
#include "pipeline/cli/command.h"
#include "pipeline/cli/progress_bar.h"
#include "pipeline/cli/summary.h"

namespace kigata::cli {
namespace {

constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;

void print_warnings(const Context& context) {
  for (const std::string& warning : context.job.feedback.warnings())
    fmt::print(stderr, "warning: {}\n", warning);
}

void run_with_progress(const Command& command, Context& context) {
  const size_t threads =
      command.threads > 0 ? command.threads : static_cast<size_t>(tbb::this_task_arena::max_concurrency());
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  ProgressBar bar;
  context.job.feedback.on_progress([&](std::string_view task, double fraction) { bar.show(task, fraction); });
  tbb::task_arena(static_cast<int>(threads)).execute([&] { run_steps(command.steps, context); });
}

void run(const Command& command) {
  for (const std::filesystem::path& output : command.outputs) {
    if (output.parent_path().native().find('{') == std::string::npos) check_output_path(output);
  }
  Context context(command.device);
  context.input = command.input;
  context.has_console = true;
  context.job.memory = std::min(context.job.memory, command.memory.value_or(UINT64_MAX));
  try {
    run_with_progress(command, context);
  } catch (...) {
    print_warnings(context);
    throw;
  }
  print_warnings(context);
  const Json report = with_run_fields(context.report, context);
  // A path need not be UTF-8.
  fmt::print("{}",
             command.wants_json
                 ? report.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"
                 : summarise(context.summary.is_null() ? report : with_run_fields(context.summary, context)));
  if (std::fflush(stdout) != 0) throw std::runtime_error("cannot write the report to standard output.");
}

int fail(int status, const char* message) noexcept {
  std::fprintf(stderr, "kigata: %s\n", message);
  return status;
}

}  // namespace
}  // namespace kigata::cli

int main(int count, char** arguments) {
  using namespace kigata::cli;
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  try {
    if (const std::optional<Command> command = parse_command(count, arguments)) run(*command);
    return 0;
  } catch (const kigata::InputError& error) {
    return fail(exit_bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(exit_failure, "out of memory. Give a lower --memory, or use a larger machine.");
  } catch (const std::exception& error) {
    return fail(exit_failure, error.what());
  }
}
