// The three ways to combine two solids.
#pragma once

#include <cstdint>

namespace kigata {

/// What is in either solid; in the first but not the second; and in both.
enum class Boolean : uint8_t { unite, subtract, intersect };

}  // namespace kigata
