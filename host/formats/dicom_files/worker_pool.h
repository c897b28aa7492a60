// Shares out the files or frames of DICOM input among worker processes.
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
  /// Calls `task(i, worker)` for every i below `count`, in parallel. The first exception ends the rest.
  template <class Task>
  void for_each(size_t count, const Task& task) {
    constexpr size_t tasks_worth_a_start = 4;  // Loading GDCM takes about as long as decoding so many slices.
    const size_t lanes = std::clamp<size_t>(count / tasks_worth_a_start, 1, thread_count());
    while (workers_.size() < lanes) workers_.emplace_back(program);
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

  /// A worker for a request that is made alone.
  Worker& first() { return workers_.empty() ? workers_.emplace_back(program) : workers_[0]; }

 private:
  static constexpr const char* program = "dicom-worker";

  std::deque<Worker> workers_;
};

}  // namespace kigata::dicom
