#pragma once

#include <string_view>

#include "pipeline/core/option.h"

namespace kigata {

/// Throws InputError with the line. Dates become text.
Json parse_toml(std::string_view text);

}  // namespace kigata
