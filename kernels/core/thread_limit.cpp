#include "kernels/core/thread_limit.h"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>

namespace kigata {

size_t core_count() { return static_cast<size_t>(tbb::info::default_concurrency()); }

void with_thread_limit(size_t threads, const std::function<void()>& work) {
  if (threads == 0) threads = core_count();
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  with_own_threads(threads, work);
}

void with_own_threads(size_t threads, const std::function<void()>& work) {
  tbb::task_arena(static_cast<int>(threads == 0 ? core_count() : threads)).execute(work);
}

}  // namespace kigata
