#include "host/base/feedback/feedback.h"

#include <algorithm>

namespace kigata {

Feedback::Timer::Timer(Feedback& feedback, std::string step) : feedback_(feedback) {
  Timings& timings = feedback.timings_;
  const auto index =
      static_cast<size_t>(std::ranges::find(timings, step, &Timings::value_type::first) - timings.begin());
  if (index == timings.size()) timings.emplace_back(std::move(step), 0);
  outer_ = feedback.switch_to(index);
}

Feedback::Timer::~Timer() { feedback_.switch_to(outer_); }

void Feedback::warn(std::string message) {
  if (std::ranges::find(warnings_, message) == warnings_.end()) warnings_.push_back(std::move(message));
}

size_t Feedback::switch_to(size_t step) noexcept {
  const auto now = std::chrono::steady_clock::now();
  if (running_ != no_step)
    timings_[running_].second += std::chrono::duration<double, std::milli>(now - since_).count();
  since_ = now;
  return std::exchange(running_, step);
}

}  // namespace kigata
