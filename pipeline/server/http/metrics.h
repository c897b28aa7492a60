#pragma once

#include "pipeline/server/core/database.h"

namespace kigata::server {

class Metrics {
 public:
  void count_request(const std::string& route, int status, double seconds);

  /// In Prometheus's text format.
  std::string text(Database& db, size_t running_jobs);

 private:
  static constexpr std::array bounds{
      0.005, 0.025, 0.1, 0.5, 2.5, 10.0, std::numeric_limits<double>::infinity()};

  struct Histogram {
    std::array<uint64_t, bounds.size()> counts{};
    double sum = 0;
  };

  std::mutex mutex_;
  std::map<std::pair<std::string, int>, uint64_t> requests_;
  std::map<std::string, Histogram> times_;
};

}  // namespace kigata::server
