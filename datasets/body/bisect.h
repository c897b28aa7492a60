// Finds the joint angle at which a limb just touches something.
#pragma once

namespace kigata::datasets {

/// Where the rising function `gap` passes zero, to a millionth of the range; or the nearer end of the range.
template <class Function>
double bisect(const Function& gap, double low, double high) {
  for (int step = 0; step < 20; ++step) {
    const double middle = (low + high) / 2;
    (gap(middle) < 0 ? low : high) = middle;
  }
  return high;
}

}  // namespace kigata::datasets
