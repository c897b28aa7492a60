#include "kernels/core/storage.h"

#include <new>

#include "kernels/core/huge_pages.h"

namespace kigata {
namespace {

// AddressSanitizer sees overruns only in blocks from its own allocator.
#ifdef KIGATA_SANITIZED
constexpr bool use_huge_pages = false;
#else
constexpr bool use_huge_pages = true;
#endif

}  // namespace

Storage allocate_on_host(size_t bytes) {
  if (use_huge_pages && bytes >= huge_page_bytes) return allocate_huge_pages(bytes);
  return {::operator new(bytes), [](void* block) { ::operator delete(block); }};
}

}  // namespace kigata
