#include "pipeline/batch/slurm.h"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>

#include "host/base/feedback/errors.h"
#include "host/base/process/descriptor.h"
#include "pipeline/batch/fingerprint.h"
#include "pipeline/batch/workers.h"
#include "pipeline/core/document.h"
#include "pipeline/stages/common/output_names.h"

namespace kigata {
namespace {

volatile std::sig_atomic_t stop_signal = 0;

/// With no shell between, and with its standard output on standard error.
pid_t spawn(std::vector<std::string> words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
  pid_t process = 0;
  const int error = posix_spawnp(&process, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw NamedInputError("cannot start {}: {}. Run this where Slurm is, or leave out --slurm.", words[0],
                          std::strerror(error));
  return process;
}

std::vector<std::string> submission(std::span<const Item> items, const Ledger& ledger,
                                    const SlurmRequest& request, const std::string& job) {
  const size_t tasks = std::min(items.size(), request.tasks);
  Json plan = {{"folder", path_to_json(ledger.folder())},
               {"recipe", ledger.recipe()},
               {"key", ledger.key()},
               {"tasks", tasks},
               {"items", Json::array()}};
  for (const Item& item : items) plan["items"].push_back({path_to_json(item.input), item.name, item.details});
  write_text_file(ledger.own_file("plan.json"), to_text(plan));
  write_text_file(ledger.own_file("task.sh"), "#!/bin/sh\nexec \"$@\" --task \"$SLURM_ARRAY_TASK_ID\"\n");

  std::string logs;
  for (const char c : ledger.own_file("task-").string()) logs.append(c == '%' ? 2 : 1, c);
  std::vector<std::string> words{"sbatch", "--wait", "--job-name=" + job,
                                 fmt::format("--array=0-{}", tasks - 1), "--output=" + logs + "%a.log"};
  words.insert(words.end(), request.options.begin(), request.options.end());
  words.insert(words.end(), {std::filesystem::absolute(ledger.own_file("task.sh")),
                             std::filesystem::read_symlink("/proc/self/exe"), "run-task",
                             std::filesystem::absolute(ledger.own_file("plan.json"))});
  words.insert(words.end(), request.task_options.begin(), request.task_options.end());
  return words;
}

}  // namespace

void run_on_slurm(std::span<const Item> items, const Ledger& ledger, const SlurmRequest& request,
                  const std::function<void(size_t)>& on_progress) {
  if (items.empty()) return;
  // An array that a killed run left behind must not work beside the new one.
  const std::string job =
      "kigata-" + hash_of_text(std::filesystem::canonical(ledger.folder()).string()).substr(0, 8);
  const auto cancel = [&] { waitpid(spawn({"scancel", "--me", "--name=" + job}), nullptr, 0); };
  cancel();
  std::filesystem::remove(ledger.own_file("task-0.log"));

  std::vector<Json> signatures;
  for (const Item& item : items) signatures.emplace_back(quick_signature(item.input));
  std::vector<bool> has_ended(items.size());
  const auto count_ended = [&] {
    for (size_t i = 0; i < items.size(); ++i) {
      if (has_ended[i]) continue;
      Json record = ledger.record(items[i]);
      has_ended[i] =
          !record.is_null() && (record["status"] == "failed" || record["input_signature"] == signatures[i]);
    }
    return static_cast<size_t>(std::ranges::count(has_ended, true));
  };

  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int number) { stop_signal = number; });
  const pid_t sbatch = spawn(submission(items, ledger, request, job));
  int status = 0;
  for (int tick = 0; stop_signal == 0 && waitpid(sbatch, &status, WNOHANG) == 0; ++tick) {
    if (tick % 20 == 0) on_progress(count_ended());
    poll(nullptr, 0, 100);
  }
  if (stop_signal != 0) {
    cancel();
    throw std::runtime_error("stopped, and the job was cancelled. The same command goes on from here.");
  }
  const size_t ended = count_ended();
  if (status != 0 && ended == 0 && !std::filesystem::exists(ledger.own_file("task-0.log")))
    throw NamedInputError("Slurm did not run the job. Its reason is above.");
  for (size_t i = 0; i < items.size(); ++i) {
    if (has_ended[i]) continue;
    Json record = ledger.new_record(items[i]);
    record["error"] = fmt::format(
        "its Slurm task ended first; see {}. Run again to make it up.",
        ledger.own_file(fmt::format("task-{}.log", i % std::min(items.size(), request.tasks))).string());
    ledger.save(items[i], record);
  }
}

void run_slurm_task(const std::filesystem::path& plan_file, size_t task, ItemWork work,
                    const Resources& resources) {
  const Json plan = Json::parse(read_text(plan_file));
  std::vector<Item> items;
  for (size_t i = task; i < plan.at("items").size(); i += plan.at("tasks").get<size_t>())
    items.push_back(
        {path_from_json(plan["items"][i][0]), plan["items"][i][1].get<std::string>(), plan["items"][i][2]});
  run_in_workers(
      items, Ledger(path_from_json(plan.at("folder")), plan.at("recipe"), plan.at("key").get<std::string>()),
      work, resources, [](size_t /*finished*/) {});
}

}  // namespace kigata
