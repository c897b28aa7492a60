// Memory for a sweep's window of vertices. It is used again as the window moves on, since touching a fresh
// page costs more than smoothing the vertices in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "kernels/core/host_buffer.h"
#include "kernels/relax/block_rings.h"

namespace kigata::relax {

/// A stretch of an array with a value for each vertex, which moves on through a buffer and then jumps back.
template <class T>
class SlidingArray {
 public:
  T* at(uint64_t index) { return buffer_.data() + (index - start_); }

  /// Keeps the values from `first` up to `end`, and makes room up to `new_end` and for one more.
  void slide(uint64_t first, uint64_t end, uint64_t new_end) {
    if (new_end - start_ < buffer_.size()) return;
    const size_t needed = new_end - first + 1;
    HostBuffer<T> old = buffer_.share(0, buffer_.size());
    if (needed + needed / 4 > old.size()) buffer_ = HostBuffer<T>(needed + needed / 2);
    if (end > first) std::memmove(buffer_.data(), old.data() + (first - start_), (end - first) * sizeof(T));
    start_ = first;
  }

 private:
  HostBuffer<T> buffer_;
  uint64_t start_ = 0;
};

/// Hands out the blocks' memory from huge pages, and takes it back.
class BlockPool {
 public:
  BlockMemory* take() {
    if (free_.empty()) {
      // A small mesh does not pay for a huge page.
      const size_t count = slabs_.size() < 2 ? 4 : 2 * huge_page_bytes / sizeof(BlockMemory);
      for (BlockMemory& memory : slabs_.emplace_back(count)) free_.push_back(&memory);
    }
    BlockMemory* const memory = free_.back();
    free_.pop_back();
    return memory;
  }

  void give_back(BlockMemory* memory) { free_.push_back(memory); }

 private:
  std::vector<HostBuffer<BlockMemory>> slabs_;
  std::vector<BlockMemory*> free_;
};

}  // namespace kigata::relax
