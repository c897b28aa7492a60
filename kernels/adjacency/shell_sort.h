// Sorting within one element of a kernel, which may neither allocate nor recurse.
#pragma once

#include <cstdint>

#include "kernels/core/portable.h"

namespace kigata::adjacency {

/// Shell sort is insertion sort on the usual six items, and still copes with the hub of a huge fan.
template <class T>
KIGATA_HD void shell_sort(T* items, uint32_t size) {
  // Knuth's gaps: 1, 4, 13, 40, ...
  uint32_t gap = 1;
  while (gap < size / 9) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (uint32_t i = gap; i < size; ++i) {
      const T item = items[i];
      uint32_t j = i;
      for (; j >= gap && item < items[j - gap]; j -= gap) items[j] = items[j - gap];
      items[j] = item;
    }
  }
}

}  // namespace kigata::adjacency
