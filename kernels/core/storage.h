// Ownership of raw memory, on which host and device buffers are built.
#pragma once

#include <cstddef>
#include <memory>

namespace kigata {

/// Owned bytes, on the host or on a device, with the deleter that suits them.
using Storage = std::shared_ptr<void>;

/// The size of a transparent huge page on x86-64 Linux.
inline constexpr size_t huge_page_bytes = size_t{2} << 20;

/// Returns uninitialised host memory, or throws std::bad_alloc. Large blocks ask for huge pages: with small
/// ones, first touching an output costs more than computing it.
Storage allocate_on_host(size_t bytes);

}  // namespace kigata
