// A union-find forest for one thread, whose sets are named by their lowest members.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace kigata::masks {

class DisjointSets {
 public:
  /// Adds members, each in a set of its own.
  void add(size_t count) {
    const size_t first = parents_.size();
    parents_.resize(first + count);
    std::iota(parents_.data() + first, parents_.data() + parents_.size(), static_cast<uint32_t>(first));
  }

  void join(uint32_t a, uint32_t b) {
    a = root(a);
    b = root(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

  /// Returns each member's set. Sets are numbered from 0 in the order of their lowest members.
  std::vector<uint32_t> into_labels() && {
    uint32_t count = 0;
    // A parent comes before its child, so it has its label already.
    for (uint32_t i = 0; i < parents_.size(); ++i)
      parents_[i] = parents_[i] == i ? count++ : parents_[parents_[i]];
    return std::move(parents_);
  }

 private:
  /// Halves the path as it goes.
  uint32_t root(uint32_t member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }

  std::vector<uint32_t> parents_;
};

}  // namespace kigata::masks
