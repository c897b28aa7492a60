// Shows a person at a terminal how far the work has come.
#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <string_view>

namespace kigata::cli {

/// One line on standard error, which is wiped when the bar is destroyed. It prints nothing unless standard
/// error is a terminal.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() {
    if (is_shown_) std::fputs("\r\033[K", stderr);
  }

  /// `fraction` runs from 0 to 1. Calls that come too fast to be read are dropped.
  void show(std::string_view task, double fraction) {
    constexpr size_t width = 30;
    constexpr std::chrono::milliseconds interval(80);
    const auto now = std::chrono::steady_clock::now();
    if (!is_terminal_ || now - last_ < interval) return;
    const double done = std::clamp(fraction, 0.0, 1.0);
    fmt::print(stderr, "\r{:<16} [{:<{}}] {:3.0f}%\033[K", task,
               std::string(static_cast<size_t>(done * width), '#'), width, 100 * done);
    last_ = now;
    is_shown_ = true;
  }

 private:
  bool is_terminal_ = isatty(STDERR_FILENO) != 0;
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point last_;
};

}  // namespace kigata::cli
