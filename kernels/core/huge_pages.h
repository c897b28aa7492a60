// Large blocks of host memory, straight from the operating system, and their reuse within a job.
#pragma once

#include <cstddef>

#include "kernels/core/storage.h"

namespace kigata {

/// Returns uninitialised memory that starts on a huge page's boundary, or throws std::bad_alloc.
Storage allocate_huge_pages(size_t bytes);

/// While one of these lives, in any thread, the pages of freed blocks are kept for the next blocks. The
/// system clears every page that it hands out, which costs a third of the time of a job that allocates for
/// each slab. New pages are taken only when no kept one is left, so the peak of memory hardly rises.
class MemoryRecycling {
 public:
  MemoryRecycling();
  MemoryRecycling(const MemoryRecycling&) = delete;
  MemoryRecycling& operator=(const MemoryRecycling&) = delete;
  ~MemoryRecycling();
};

}  // namespace kigata
