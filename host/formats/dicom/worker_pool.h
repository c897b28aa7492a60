#pragma once

#include <algorithm>
#include <atomic>
#include <deque>

#include "host/base/workers/worker.h"
#include "kernels/core/parallel.h"

namespace kigata::dicom {

/// As many DICOM workers as there are threads, started as they are needed.
class WorkerPool {
 public:
  /// Calls `task(i, worker)` for every i below `count`, in parallel.
  template <class Task>
  void for_each(size_t count, const Task& task) {
    constexpr size_t tasks_worth_a_start = 4;
    const size_t lanes = std::clamp<size_t>(count / tasks_worth_a_start, 1, thread_count());
    while (workers_.size() < lanes) workers_.emplace_back("dicom-worker");
    std::atomic<size_t> next = 0;
    parallel_tasks(lanes, [&](size_t lane) {
      try {
        for (size_t i = next++; i < count; i = next++) task(i, workers_[lane]);
      } catch (...) {
        next = count;
        throw;
      }
    });
  }

 private:
  std::deque<Worker> workers_;
};

}  // namespace kigata::dicom
