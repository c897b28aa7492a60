// Loops for CPU-only code. Work is split by size alone, never by thread count, so results are deterministic.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "kernels/core/host_buffer.h"

namespace kigata {

/// The number of threads that parallel work may use now.
size_t thread_count();

/// Calls `task(i)` for every i below `count`. For a few large tasks; the first exception is rethrown.
void parallel_tasks(size_t count, const std::function<void(size_t)>& task);

/// Runs two pieces of work side by side.
void parallel_pair(const std::function<void()>& first, const std::function<void()>& second);

/// Calls `produce(i, lane)` in parallel and then `consume(i, lane)` in rising order of i. A lane, which is
/// below `lanes`, serves one i at a time, so it can own a buffer. `lanes` must be at least 1.
void parallel_in_order(size_t count, size_t lanes, const std::function<void(size_t, size_t)>& produce,
                       const std::function<void(size_t, size_t)>& consume);

/// The elements in one task: enough that a body of a few instructions repays the scheduling. It fixes the
/// order of the additions in `parallel_reduce`, so changing it changes the last bits of results.
inline constexpr size_t parallel_block_size = 4096;

inline size_t block_count(size_t count) { return (count + parallel_block_size - 1) / parallel_block_size; }

/// Calls `body(block, begin, end)` for consecutive ranges that together cover `count`.
template <class Body>
void parallel_blocks(size_t count, const Body& body) {
  parallel_tasks(block_count(count), [&](size_t block) {
    body(block, block * parallel_block_size, std::min(count, (block + 1) * parallel_block_size));
  });
}

/// Calls `body(i)` for every i below `count`, in no particular order. For a body that takes nanoseconds.
template <class Body>
void parallel_for(size_t count, const Body& body) {
  parallel_blocks(count, [&](size_t, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) body(i);
  });
}

/// Like `parallel_for`, for a body that takes microseconds, so that even a few hundred calls are shared out.
template <class Body>
void parallel_for_heavy(size_t count, const Body& body) {
  constexpr size_t calls_per_task = 32;
  parallel_tasks((count + calls_per_task - 1) / calls_per_task, [&](size_t task) {
    for (size_t i = task * calls_per_task; i < std::min(count, (task + 1) * calls_per_task); ++i) body(i);
  });
}

/// Folds `term(i)` with `combine`, always in the same order. Every block starts from `identity`, which must
/// therefore be neutral.
template <class T, class Term, class Combine = std::plus<>>
T parallel_reduce(size_t count, T identity, const Term& term, const Combine& combine = {}) {
  std::vector<T> partial(block_count(count), identity);
  parallel_blocks(count, [&](size_t block, size_t begin, size_t end) {
    T value = identity;
    for (size_t i = begin; i < end; ++i) value = combine(value, term(i));
    partial[block] = value;
  });
  for (const T& value : partial) identity = combine(identity, value);
  return identity;
}

template <class Predicate>
size_t parallel_count(size_t count, const Predicate& matches) {
  return parallel_reduce(count, size_t{0}, [&](size_t i) { return static_cast<size_t>(matches(i)); });
}

/// Returns the indices below `count` that match, in rising order. The answers are kept as bits in between, so
/// `matches` is called once for each, and nothing branches on it.
template <class Predicate>
HostBuffer<uint32_t> parallel_select(size_t count, const Predicate& matches) {
  constexpr size_t word_bits = 64;
  static_assert(parallel_block_size % word_bits == 0);
  HostBuffer<uint64_t> words((count + word_bits - 1) / word_bits);
  std::vector<size_t> starts(block_count(count) + 1, 0);
  parallel_blocks(count, [&](size_t block, size_t begin, size_t end) {
    for (size_t first = begin; first < end; first += word_bits) {
      uint64_t word = 0;
      for (size_t bit = 0; bit < std::min(word_bits, end - first); ++bit)
        word |= static_cast<uint64_t>(static_cast<bool>(matches(first + bit))) << bit;
      words[first / word_bits] = word;
      starts[block + 1] += static_cast<size_t>(std::popcount(word));
    }
  });
  for (size_t block = 1; block < starts.size(); ++block) starts[block] += starts[block - 1];

  HostBuffer<uint32_t> selected(starts.back());
  parallel_blocks(count, [&](size_t block, size_t begin, size_t end) {
    size_t at = starts[block];
    for (size_t first = begin; first < end; first += word_bits) {
      for (uint64_t word = words[first / word_bits]; word != 0; word &= word - 1)
        selected[at++] = static_cast<uint32_t>(first + static_cast<size_t>(std::countr_zero(word)));
    }
  });
  return selected;
}

}  // namespace kigata
