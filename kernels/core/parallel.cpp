#include "kernels/core/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_invoke.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

namespace kigata {

size_t thread_count() {
  return std::min(static_cast<size_t>(tbb::this_task_arena::max_concurrency()),
                  tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

void parallel_tasks(size_t count, const std::function<void(size_t)>& task) {
  if (count == 1) {
    task(0);
  } else {
    tbb::parallel_for(size_t{0}, count, task);
  }
}

void parallel_pair(const std::function<void()>& first, const std::function<void()>& second) {
  tbb::parallel_invoke(first, second);
}

void parallel_in_order(size_t count, size_t lanes, const std::function<void(size_t, size_t)>& produce,
                       const std::function<void(size_t, size_t)>& consume) {
  size_t next = 0;
  const auto number = [&](tbb::flow_control& control) {
    if (next == count) control.stop();
    return next++;
  };
  const auto make = [&](size_t i) {
    produce(i, i % lanes);
    return i;
  };
  tbb::parallel_pipeline(lanes, tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, number) &
                                    tbb::make_filter<size_t, size_t>(tbb::filter_mode::parallel, make) &
                                    tbb::make_filter<size_t, void>(tbb::filter_mode::serial_in_order,
                                                                   [&](size_t i) { consume(i, i % lanes); }));
}

}  // namespace kigata
