#pragma once

#include <string_view>

#include "pipeline/core/option.h"

namespace kigata {

/// Throws InputError with the line. Dates become text.
Json parse_toml(std::string_view text);

/// For an object of plain values, and of objects of those, whose keys need no quotes.
std::string to_toml(const Json& object);

}  // namespace kigata
