#include "pipeline/batch/workers.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <csignal>
#include <cstring>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/base/values/bytes.h"
#include "host/base/workers/worker.h"
#include "kernels/core/thread_limit.h"

namespace kigata {
namespace {

/// Without starting CUDA, which a forked process could not use afterwards.
std::vector<std::string> visible_gpus() {
  std::vector<std::string> gpus;
  if (const char* const listed = std::getenv("CUDA_VISIBLE_DEVICES")) {
    std::string text = listed;
    std::ranges::replace(text, ',', ' ');
    for (const std::string_view word : split_words(text)) gpus.emplace_back(word);
    return gpus;
  }
  std::error_code none;
  for (std::filesystem::directory_iterator gpu("/proc/driver/nvidia/gpus", none);
       gpu != std::filesystem::directory_iterator(); ++gpu)
    gpus.push_back(std::to_string(gpus.size()));
  return gpus;
}

class WorkerPool {
 public:
  WorkerPool(std::span<const Item> items, const Ledger& ledger, ItemWork work, const Resources& whole)
      : items_(items), ledger_(ledger), work_(work), each_(whole) {
    constexpr uint64_t least_memory = uint64_t{256} << 20;
    const size_t usual = std::clamp<size_t>(whole.memory / least_memory, 1, whole.threads);
    slots_.resize(std::min(items.size(), whole.workers > 0 ? whole.workers : usual));
    each_.threads = std::max<size_t>(whole.threads / slots_.size(), 1);
    each_.memory = whole.memory / slots_.size();
  }

  void run(const std::function<void(size_t)>& on_progress) {
    for (size_t finished = 0; finished < items_.size();) {
      std::vector<pollfd> watched;
      for (size_t i = 0; i < slots_.size(); ++i) {
        if (!slots_[i].item && next_ < items_.size()) give_work(i);
        watched.push_back({slots_[i].item ? slots_[i].socket.get() : -1, POLLIN, 0});
      }
      poll(watched.data(), watched.size(), 500);
      for (size_t i = 0; i < slots_.size(); ++i) {
        if (watched[i].revents == 0) continue;
        collect(slots_[i]);
        ++finished;
      }
      on_progress(finished);
    }
    for (Slot& slot : slots_) reap(slot);
  }

 private:
  struct Slot {
    pid_t process = 0;
    Descriptor socket;
    std::optional<size_t> item;
  };

  void give_work(size_t index) {
    Slot& slot = slots_[index];
    if (slot.process == 0) start(index);
    slot.item = next_++;
    worker_wire::send_all(slot.socket.get(), bytes_of(*slot.item));
  }

  void start(size_t index) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot start a worker");
    const Descriptor theirs(ends[1]);
    slots_[index].socket = Descriptor(ends[0]);
    const pid_t process = slots_[index].process = fork();
    if (process < 0) throw std::system_error(errno, std::generic_category(), "cannot start a worker");
    if (process > 0) return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    slots_.clear();
    if (const std::vector<std::string> gpus = visible_gpus(); !gpus.empty())
      setenv("CUDA_VISIBLE_DEVICES", gpus[index % gpus.size()].c_str(), 1);
    _exit(serve(theirs.get()));
  }

  int serve(int socket) const noexcept {
    try {
      with_thread_limit(each_.threads, [&] {
        for (size_t item = 0; worker_wire::receive_all(socket, writable_bytes_of(item));
             worker_wire::send_all(socket, "."))
          work_(items_[item], ledger_, each_);
      });
      return 0;
    } catch (const std::exception& error) {
      std::fprintf(stderr, "kigata: %s\n", error.what());
      return 1;
    }
  }

  void collect(Slot& slot) {
    const Item& item = items_[*std::exchange(slot.item, std::nullopt)];
    if (char sign = 0; worker_wire::receive_all(slot.socket.get(), writable_bytes_of(sign))) return;
    const int status = reap(slot);
    Json record = ledger_.new_record(item);
    record["error"] =
        !WIFSIGNALED(status) ? "its worker stopped, and said why on standard error."
        : WTERMSIG(status) == SIGKILL
            ? "its worker was killed, perhaps for want of memory. Run again, with fewer --jobs if need be."
            : fmt::format("its worker crashed: {}.", strsignal(WTERMSIG(status)));
    ledger_.save(item, record);
  }

  static int reap(Slot& slot) {
    slot.socket = Descriptor();
    int status = 0;
    if (slot.process > 0) waitpid(std::exchange(slot.process, 0), &status, 0);
    return status;
  }

  std::span<const Item> items_;
  const Ledger& ledger_;
  ItemWork work_;
  Resources each_;
  std::vector<Slot> slots_;
  size_t next_ = 0;
};

}  // namespace

void run_in_workers(std::span<const Item> items, const Ledger& ledger, ItemWork work,
                    const Resources& resources, const std::function<void(size_t)>& on_progress) {
  if (!items.empty()) WorkerPool(items, ledger, work, resources).run(on_progress);
}

}  // namespace kigata
