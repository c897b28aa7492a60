// Connected components, found on a mask's runs and not on its voxels (He, Chao and Suzuki, "A Run-Based
// Two-Scan Labeling Algorithm", 2008). Every row is matched with the rows before it, and runs that touch are
// joined in a union-find forest without locks (Jaiganesh and Burtscher, "A High-Performance Connected
// Components Implementation for GPUs", 2018). The later root always goes under the earlier, so a component's
// root is its first run in whatever order the joins happen.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/errors.h"
#include "kernels/core/launcher.h"
#include "kernels/masks/bit_mask.h"

namespace kigata::masks {

/// Counts the runs of each row, and gives 0 for the row after the last.
struct CountRuns {
  DeviceView<const uint64_t> words;
  DeviceView<uint32_t> counts;
  MaskLayout layout;

  KIGATA_HD void operator()(size_t row) const {
    uint32_t count = 0;
    uint64_t carry = 0;
    for (uint32_t i = 0; row < layout.rows() && i < layout.row_words(); ++i) {
      const uint64_t word = words[row * layout.row_words() + i];
      if (const uint64_t starts = word & ~(word << 1 | carry)) count += count_bits(starts);
      carry = word >> 63;
    }
    counts[row] = count;
  }
};

/// Writes the runs of each row, and makes each a tree of its own.
struct WriteRuns {
  DeviceView<const uint64_t> words;
  DeviceView<const uint32_t> row_starts;
  DeviceView<Run> runs;
  DeviceView<uint32_t> parents;
  MaskLayout layout;

  KIGATA_HD void operator()(size_t row) const {
    uint32_t next = row_starts[row];
    if (next == row_starts[row + 1]) return;
    Run run{static_cast<uint16_t>(row / layout.size.y), static_cast<uint16_t>(row % layout.size.y), 0, 0};
    uint64_t carry = 0;
    // A word of zeros after the last ends a run that reaches the end of the row.
    for (uint32_t i = 0; i <= layout.row_words(); ++i) {
      const uint64_t word = i < layout.row_words() ? words[row * layout.row_words() + i] : 0;
      for (uint64_t changes = word ^ (word << 1 | carry); changes != 0; changes &= changes - 1) {
        const uint32_t bit = lowest_bit(changes);
        if ((word >> bit & 1) != 0) {
          run.column = static_cast<uint16_t>(64 * i + bit);
        } else {
          run.length = static_cast<uint16_t>(64 * i + bit - run.column);
          runs[next] = run;
          parents[next] = next;
          ++next;
        }
      }
      carry = word >> 63;
    }
  }
};

/// Trees of runs, in which a parent always comes before its child. Any number of threads may use it at once.
struct Forest {
  DeviceView<uint32_t> parents;

  /// Halves the path as it goes. Another thread may overwrite that, but only with another ancestor.
  KIGATA_HD uint32_t root(uint32_t run) const {
    for (uint32_t parent = atomic_read(parents[run]); parent != run; parent = atomic_read(parents[run])) {
      const uint32_t grandparent = atomic_read(parents[parent]);
      if (grandparent != parent) atomic_write(parents[run], grandparent);
      run = grandparent;
    }
    return run;
  }

  KIGATA_HD void join(uint32_t a, uint32_t b) const {
    for (a = root(a), b = root(b); a != b; a = root(a), b = root(b)) {
      const uint32_t later = a > b ? a : b;
      if (atomic_replace(parents[later], later, a > b ? b : a)) return;
    }
  }
};

struct JoinRows {
  DeviceView<const Run> runs;
  DeviceView<const uint32_t> row_starts;
  Forest forest;
  uint32_t rows_in_slice;
  bool joins_diagonals, joins_slices;

  KIGATA_HD void operator()(size_t row) const {
    if (row_starts[row] == row_starts[row + 1]) return;
    const size_t y = row % rows_in_slice;
    if (y > 0) join(row, row - 1);
    if (!joins_slices || row < rows_in_slice) return;
    const size_t below = row - rows_in_slice;
    join(row, below);
    if (joins_diagonals && y > 0) join(row, below - 1);
    if (joins_diagonals && y + 1 < rows_in_slice) join(row, below + 1);
  }

  /// Walks along two rows together, always leaving the run that ends first.
  KIGATA_HD void join(size_t row, size_t other) const {
    const uint32_t slack = joins_diagonals ? 1 : 0;
    const uint32_t a_stop = row_starts[row + 1];
    const uint32_t b_stop = row_starts[other + 1];
    for (uint32_t a = row_starts[row], b = row_starts[other]; a < a_stop && b < b_stop;) {
      const uint32_t a_end = uint32_t{runs[a].column} + runs[a].length;
      const uint32_t b_end = uint32_t{runs[b].column} + runs[b].length;
      if (runs[a].column < b_end + slack && runs[b].column < a_end + slack) forest.join(a, b);
      if (a_end < b_end) {
        ++a;
      } else {
        ++b;
      }
    }
  }
};

/// Gives 1 for a root, and 0 for any other run and for the place after the last.
struct MarkRoots {
  DeviceView<const uint32_t> parents;
  DeviceView<uint32_t> marks;

  KIGATA_HD void operator()(size_t run) const {
    marks[run] = run < parents.size() && parents[run] == run ? 1 : 0;
  }
};

struct LabelRun {
  Forest forest;
  DeviceView<const uint32_t> roots_before;
  DeviceView<uint32_t> labels;

  KIGATA_HD void operator()(size_t run) const {
    labels[run] = roots_before[forest.root(static_cast<uint32_t>(run))];
  }
};

template <class System>
DeviceComponents label_runs(const Launcher<System>& launcher, const DeviceMask& mask,
                            Connectivity connectivity) {
  const MaskLayout layout{mask.size};
  DeviceComponents found;
  found.row_starts = launcher.template allocate<uint32_t>(layout.rows() + 1);
  launcher.for_each(layout.rows() + 1,
                    CountRuns{launcher.read(mask.words), launcher.write(found.row_starts), layout});
  const uint64_t runs = launcher.sum(found.row_starts);
  if (runs >= UINT32_MAX) throw TooLarge("the mask has too many runs");
  launcher.exclusive_scan(found.row_starts);

  found.runs = launcher.template allocate<Run>(runs);
  auto parents = launcher.template allocate<uint32_t>(runs);
  const Forest forest{launcher.write(parents)};
  launcher.for_each(layout.rows(), WriteRuns{launcher.read(mask.words), launcher.read(found.row_starts),
                                             launcher.write(found.runs), forest.parents, layout});
  launcher.for_each(
      layout.rows(),
      JoinRows{launcher.read(found.runs), launcher.read(found.row_starts), forest, mask.size.y,
               connectivity == Connectivity::corners || connectivity == Connectivity::corners_in_slice,
               connectivity == Connectivity::corners || connectivity == Connectivity::faces});

  auto roots_before = launcher.template allocate<uint32_t>(runs + 1);
  launcher.for_each(runs + 1, MarkRoots{launcher.read(parents), launcher.write(roots_before)});
  launcher.exclusive_scan(roots_before);
  found.count = launcher.memory().download_one(roots_before, runs);
  found.labels = launcher.template allocate<uint32_t>(runs);
  launcher.for_each(runs, LabelRun{forest, launcher.read(roots_before), launcher.write(found.labels)});
  return found;
}

}  // namespace kigata::masks
