// Asks for memory ahead of its use, in CPU-only code.
#pragma once

namespace kigata {

/// Any address will do, since nothing is read from it.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  // g++ 12 takes a function that only prefetches for one with no effect, and drops the calls to it.
  asm volatile("");
}

}  // namespace kigata
