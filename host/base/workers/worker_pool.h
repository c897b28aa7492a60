// Decodes many files, or many parts of one, on all threads, each thread with a worker process of its own.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <deque>
#include <string>
#include <utility>

#include "host/base/workers/worker.h"
#include "kernels/core/parallel.h"

namespace kigata {

/// As many workers of one program as there are threads, started as they are needed.
class WorkerPool {
 public:
  explicit WorkerPool(std::string program) : program_(std::move(program)) {}

  /// Calls `task(i, worker)` for every i below `count`, in parallel. The first exception stops the rest.
  template <class Task>
  void for_each(size_t count, const Task& task) {
    constexpr size_t tasks_worth_a_start = 4;  // Starting a worker takes as long as decoding so many slices.
    const size_t lanes = std::min(
        count, std::clamp<size_t>(std::max(count / tasks_worth_a_start, workers_.size()), 1, thread_count()));
    while (workers_.size() < lanes) workers_.emplace_back(program_);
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
  Worker& first() { return workers_.empty() ? workers_.emplace_back(program_) : workers_[0]; }

 private:
  std::string program_;
  std::deque<Worker> workers_;
};

}  // namespace kigata
