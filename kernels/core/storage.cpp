#include "kernels/core/storage.h"

#include <sys/mman.h>

#include <new>

namespace kigata {
namespace {

// AddressSanitizer sees overruns only in blocks from its own allocator.
#ifdef KIGATA_SANITIZED
constexpr bool use_huge_pages = false;
#else
constexpr bool use_huge_pages = true;
#endif

/// Maps one huge page more than is needed, so that the block can start on a huge page's boundary.
Storage allocate_huge(size_t bytes) {
  if (bytes > SIZE_MAX - huge_page_bytes) throw std::bad_alloc();
  const size_t mapped = bytes + huge_page_bytes;
  void* const base = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (base == MAP_FAILED) throw std::bad_alloc();

  void* aligned = base;
  size_t room = mapped;
  std::align(huge_page_bytes, bytes, aligned, room);
  madvise(aligned, bytes, MADV_HUGEPAGE);  // Only advice: a refusal costs speed, nothing else.
  return {aligned, [base, mapped](void*) { munmap(base, mapped); }};
}

}  // namespace

Storage allocate_on_host(size_t bytes) {
  if (use_huge_pages && bytes >= huge_page_bytes) return allocate_huge(bytes);
  return {::operator new(bytes), [](void* block) { ::operator delete(block); }};
}

}  // namespace kigata
