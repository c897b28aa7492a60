// Warnings, progress and timings, collected while a job runs for its front end to show.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace kigata {

/// What a job tells its user besides the result. To be called from the job's own thread.
class Feedback {
 public:
  using ProgressHandler = std::function<void(std::string_view task, double fraction)>;
  using Timings = std::vector<std::pair<std::string, double>>;

  /// Charges the time of its scope to `step`, less the time of any step that runs inside it.
  class Timer {
   public:
    Timer(Feedback& feedback, std::string step);
    Timer(const Timer&) = delete;
    Timer& operator=(const Timer&) = delete;
    ~Timer();

   private:
    Feedback& feedback_;
    size_t outer_;
  };

  /// Records a warning, which should be whole sentences. A repeated warning is kept once.
  void warn(std::string message);
  const std::vector<std::string>& warnings() const { return warnings_; }

  void on_progress(ProgressHandler handler) { progress_ = std::move(handler); }
  /// Tells the handler, if there is one, that `fraction` of `task` is done, from 0 to 1.
  void progress(std::string_view task, double fraction) const {
    if (progress_) progress_(task, fraction);
  }

  /// Milliseconds by step, in the order that the steps first ran.
  const Timings& timings() const { return timings_; }

 private:
  static constexpr size_t no_step = ~size_t{0};

  /// Charges the time since the last switch to the running step, starts `step`, and returns the one it
  /// stopped.
  size_t switch_to(size_t step) noexcept;

  std::vector<std::string> warnings_;
  ProgressHandler progress_;
  Timings timings_;
  size_t running_ = no_step;
  std::chrono::steady_clock::time_point since_;
};

}  // namespace kigata
