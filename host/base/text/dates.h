// Calendar days, as users write them.
#pragma once

#include <chrono>
#include <optional>
#include <string_view>

namespace kigata {

/// Nothing unless `text` is a real day, written as 2026-03-31.
std::optional<std::chrono::sys_days> parse_date(std::string_view text);

}  // namespace kigata
