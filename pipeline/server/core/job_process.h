#pragma once

#include <atomic>

#include "pipeline/server/core/store.h"

namespace kigata::server {

struct JobLimits {
  size_t threads = 1;
  uint64_t memory = 0;
  double seconds = 0;
  std::string device;
};

/// One try at a job, in a process and a folder of its own. The folder goes with this object.
class JobProcess {
 public:
  explicit JobProcess(Store& store);
  JobProcess(const JobProcess&) = delete;
  JobProcess& operator=(const JobProcess&) = delete;
  ~JobProcess();

  /// Returns the report, or null once `must_stop` is set. Throws InputError with the reason for a failure.
  Json run(const Json& plan, const JobLimits& limits, const std::atomic<bool>& must_stop,
           const std::function<void(const Json&)>& on_progress);

  /// Moves out all that the job wrote, in the order of `report`. Returns their names.
  std::vector<std::string> take_outputs(const Json& report, std::vector<Arrival>& arrivals);

 private:
  void link_inputs(const Json& links);

  Store& store_;
  std::filesystem::path folder_;
};

}  // namespace kigata::server
