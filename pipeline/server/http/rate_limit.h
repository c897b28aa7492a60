// A sliding-window rate limit, which slows the guessing of passwords and thins out the audit log.
#pragma once

#include <algorithm>
#include <chrono>
#include <deque>
#include <map>
#include <mutex>
#include <string>

namespace kigata::server {

/// Allows each key `most` events within any `period`. Any number of threads may use it at once.
class RateLimit {
 public:
  RateLimit(int64_t most, std::chrono::seconds period) : most_(most), period_(period) {}

  /// Returns whether the key may have another event now, and if so counts it.
  bool allows(const std::string& key) {
    const std::scoped_lock lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    for (; !events_.empty() && now - events_.front().first > period_; events_.pop_front()) {
      const auto counted = counts_.find(events_.front().second);
      if (--counted->second == 0) counts_.erase(counted);
    }
    if (counts_[key] >= most_) return false;
    ++counts_[key];
    events_.emplace_back(now, key);
    return true;
  }

  /// Takes back the key's last event, as when a password turns out to be right.
  void forgive(const std::string& key) {
    const std::scoped_lock lock(mutex_);
    const auto last =
        std::find_if(events_.rbegin(), events_.rend(), [&](const Event& e) { return e.second == key; });
    if (last == events_.rend()) return;
    events_.erase(std::next(last).base());
    if (--counts_[key] == 0) counts_.erase(key);
  }

 private:
  using Event = std::pair<std::chrono::steady_clock::time_point, std::string>;

  int64_t most_;
  std::chrono::seconds period_;
  std::mutex mutex_;
  std::deque<Event> events_;
  std::map<std::string, int64_t> counts_;
};

}  // namespace kigata::server
