// Seeded random numbers that are the same with every standard library, which <random>'s distributions are
// not.
#pragma once

#include <cstddef>
#include <cstdint>
#include <random>

namespace kigata::datasets {

class Chance {
 public:
  explicit Chance(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_()) / UINT32_MAX);
  }

  /// Nearly normal, but never more than three standard deviations from the mean.
  double about(double mean, double deviation) {
    double sum = 0;
    for (int i = 0; i < 3; ++i) sum += between(-deviation, deviation);
    return mean + sum;
  }

  /// `count` must be positive.
  size_t below(size_t count) { return engine_() % count; }

 private:
  std::mt19937 engine_;
};

}  // namespace kigata::datasets
