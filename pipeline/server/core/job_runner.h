#pragma once

#include <condition_variable>
#include <thread>

#include "pipeline/server/core/job_process.h"

namespace kigata::server {

/// Works through the queue, oldest first. Drafts have workers of their own, so that someone at the workbench
/// does not wait for a batch. Call none of this while holding the database.
class JobRunner {
 public:
  /// `limits.threads` is for all jobs together.
  JobRunner(Store& store, size_t workers, JobLimits limits);
  JobRunner(const JobRunner&) = delete;
  JobRunner& operator=(const JobRunner&) = delete;
  ~JobRunner();

  /// After jobs were queued.
  void wake();

  /// Stops the jobs that were cancelled or deleted, and waits until their folders are gone.
  void stop_unwanted();

  /// Returns once the job has ended, or after so long.
  void wait_for(const Json& job, double seconds);

  /// Of each running job, by ID.
  Json progress();

  /// Running jobs stay in the queue, for the next start.
  void stop();

 private:
  struct Running {
    std::atomic<bool> must_stop = false;
    Json progress = {{"stage", ""}, {"task", ""}, {"fraction", 0}};
  };

  struct Lane {
    bool is_for_drafts;
    size_t workers;
    size_t busy = 0;
  };

  void work_in(Lane& lane);
  Json next_job(const Lane& lane);
  void try_job(const Json& job, Running& running, const std::function<void()>& on_computed);
  void record_done(const Json& job, JobProcess& process, Json report);
  bool is_queued(const Json& job);

  Store& store_;
  JobLimits limits_;
  std::array<Lane, 2> lanes_;
  std::mutex mutex_;
  std::condition_variable has_work_, has_ended_;
  std::map<std::string, Running> running_;
  bool is_stopping_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace kigata::server
