// Summaries of errors over a collection, and the comparison of two methods on the same scans.
#pragma once

#include <optional>
#include <span>

#include "host/geometry/primitives/box.h"

namespace kigata {

/// There must be at least one value, here and below.
double mean_of(std::span<const double> values);

/// Linear between the sorted values, as in NumPy and in spreadsheets. `share` is from 0 to 1.
double quantile_of_sorted(std::span<const double> sorted, double share);

/// The 95% confidence interval of the mean, by Student's t. Nothing for fewer than two values.
std::optional<Interval> confidence_interval(std::span<const double> values);

}  // namespace kigata
