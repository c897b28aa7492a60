// Kept pages need not be contiguous, since `mremap` moves them into a new block by its page tables alone.
#include "kernels/core/huge_pages.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <new>
#include <span>
#include <vector>

namespace kigata {
namespace {

/// Whole huge pages.
using Pages = std::span<std::byte>;

void unmap(Pages pages) {
  if (!pages.empty()) munmap(pages.data(), pages.size());
}

/// Maps one huge page more than is needed, so that the block can start on a boundary, and returns the rest.
Pages map_pages(size_t bytes) {
  void* const base =
      mmap(nullptr, bytes + huge_page_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) throw std::bad_alloc();
  const Pages mapped(static_cast<std::byte*>(base), bytes + huge_page_bytes);
  const size_t lead =
      (huge_page_bytes - reinterpret_cast<uintptr_t>(base) % huge_page_bytes) % huge_page_bytes;
  unmap(mapped.first(lead));
  unmap(mapped.subspan(lead + bytes));
  madvise(&mapped[lead], bytes, MADV_HUGEPAGE);  // Only advice: a refusal costs speed, nothing else.
  return mapped.subspan(lead, bytes);
}

class KeptPages {
 public:
  void add_user() {
    const std::scoped_lock lock(mutex_);
    ++users_;
  }

  void remove_user() {
    const std::scoped_lock lock(mutex_);
    if (--users_ > 0) return;
    std::ranges::for_each(pages_, unmap);
    pages_.clear();
  }

  /// Keeps the pages, or unmaps them if nobody would use them.
  void take(Pages block) {
    const std::scoped_lock lock(mutex_);
    if (users_ == 0) return unmap(block);
    // One by one, as a block may consist of several mappings by now, and `mremap` moves only within one.
    for (; !block.empty(); block = block.subspan(huge_page_bytes))
      pages_.push_back(block.first(huge_page_bytes));
  }

  /// Puts kept pages in place of a new block's, as far as they go.
  void fill(Pages block) {
    const std::scoped_lock lock(mutex_);
    for (; !block.empty() && !pages_.empty(); block = block.subspan(huge_page_bytes)) {
      const Pages page = pages_.back();
      pages_.pop_back();
      if (mremap(page.data(), page.size(), page.size(), MREMAP_MAYMOVE | MREMAP_FIXED, block.data()) ==
          MAP_FAILED) {
        unmap(page);
        throw std::bad_alloc();  // The failure may have left a hole in the block.
      }
    }
  }

 private:
  std::mutex mutex_;
  size_t users_ = 0;
  std::vector<Pages> pages_;
};

/// Never destroyed, because a static object may free its blocks after this file's objects are gone.
KeptPages& kept_pages() {
  static auto* const pages = new KeptPages;
  return *pages;
}

}  // namespace

Storage allocate_huge_pages(size_t bytes) {
  if (bytes > SIZE_MAX - 2 * huge_page_bytes) throw std::bad_alloc();
  const Pages block = map_pages((bytes + huge_page_bytes - 1) / huge_page_bytes * huge_page_bytes);
  try {
    kept_pages().fill(block);
  } catch (const std::bad_alloc&) {
    unmap(block);
    throw;
  }
  return {block.data(), [block](void*) { kept_pages().take(block); }};
}

MemoryRecycling::MemoryRecycling() { kept_pages().add_user(); }

MemoryRecycling::~MemoryRecycling() { kept_pages().remove_user(); }

}  // namespace kigata
