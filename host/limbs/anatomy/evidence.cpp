#include "host/limbs/anatomy/evidence.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/base/values/blend.h"

namespace kigata::limbs {
namespace {

// The places that are weighed, in millimetres: from below the start of any scan to beyond a tall man's hip.
constexpr double first_place = -300, place_step = 4;
constexpr size_t place_count = 360;

double place_at(size_t index) { return first_place + place_step * static_cast<double>(index); }

/// Relative to the likeliest place.
std::vector<double> likelihoods_of(const std::vector<double>& logs) {
  const double best = std::ranges::max(logs);
  std::vector<double> likelihoods(logs.size());
  std::ranges::transform(logs, likelihoods.begin(), [&](double value) { return std::exp(value - best); });
  return likelihoods;
}

}  // namespace

Evidence::Evidence() : logs_(place_count) {}

void Evidence::add(Estimate cue) {
  constexpr double freedom = 5;
  for (size_t i = 0; i < place_count; ++i)
    logs_[i] -= (freedom + 1) / 2 * std::log1p(squared((place_at(i) - cue.value) / cue.spread) / freedom);
}

void Evidence::add_feature(const std::function<std::optional<double>(double)>& strength, Estimate offset,
                           double plain) {
  // No feature counts for much more than a plain one. A place that was not scanned may have it, so it ranks
  // over one that was and has not.
  constexpr double strongest = 1.5, unscanned = 0.45;
  std::vector<double> logs(place_count);
  for (size_t i = 0; i < place_count; ++i)
    logs[i] =
        plain * strongest * std::tanh(std::max(strength(place_at(i)).value_or(unscanned), -0.1) / strongest);
  add_blurred(likelihoods_of(logs), offset);
}

void Evidence::add(const Evidence& other, Estimate offset) {
  constexpr double chance_of_being_wrong = 0.02;
  std::vector<double> likelihoods = likelihoods_of(other.logs_);
  for (double& likelihood : likelihoods) likelihood += chance_of_being_wrong;
  add_blurred(likelihoods, offset);
}

void Evidence::add_blurred(const std::vector<double>& likelihoods, Estimate offset) {
  const int reach = static_cast<int>(3 * offset.spread / place_step) + 1;
  const auto shift = static_cast<int>(std::lround(offset.value / place_step));
  std::vector<double> sums(place_count);
  for (int step = shift - reach; step <= shift + reach; ++step) {
    const double weight = std::exp(-squared((step * place_step - offset.value) / offset.spread) / 2);
    for (size_t i = 0; i < place_count; ++i)
      sums[i] += weight * likelihoods[static_cast<size_t>(
                              std::clamp(static_cast<int>(i) + step, 0, static_cast<int>(place_count) - 1))];
  }
  for (size_t i = 0; i < place_count; ++i) logs_[i] += std::log(sums[i]);
}

Estimate Evidence::estimate() const {
  constexpr double same_peak = 60;
  const std::vector<double> likelihoods = likelihoods_of(logs_);
  const double peak = place_at(static_cast<size_t>(std::ranges::max_element(logs_) - logs_.begin()));
  double near = 0, sum = 0;
  for (size_t i = 0; i < place_count; ++i) {
    const double weight = likelihoods[i] * robust_weight(place_at(i) - peak, same_peak);
    near += weight;
    sum += weight * place_at(i);
  }
  // Half the width of the middle 80%, which is 1.28 deviations of a normal distribution. The variance would
  // count the heavy tails, which are only there so that cues can be outvoted.
  std::vector<double> below(place_count);
  std::partial_sum(likelihoods.begin(), likelihoods.end(), below.begin());
  const auto place_with = [&](double share) {
    const auto i = static_cast<size_t>(std::ranges::lower_bound(below, share * below.back()) - below.begin());
    return place_at(i) - place_step * (below[i] - share * below.back()) / likelihoods[i];
  };
  return {sum / near, (place_with(0.9) - place_with(0.1)) / (2 * 1.28)};
}

}  // namespace kigata::limbs
