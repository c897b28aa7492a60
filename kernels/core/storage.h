#pragma once

#include <cstddef>
#include <memory>

namespace kigata {

/// Owned bytes, on the host or on a device, with the deleter that suits them.
using Storage = std::shared_ptr<void>;

inline constexpr size_t huge_page_bytes = size_t{2} << 20;

/// Uninitialised host memory. Large blocks ask for huge pages: with small ones, first touching an output
/// costs more than computing it.
Storage allocate_on_host(size_t bytes);

}  // namespace kigata
