#pragma once

#include <map>
#include <string_view>

#include "pipeline/core/option.h"

namespace kigata {

/// By JSON pointer, such as "/stage/0/use".
using TomlLines = std::map<std::string, size_t>;

/// Throws InputError with the line. Dates become text.
Json parse_toml(std::string_view text, TomlLines* lines = nullptr);

/// For an object of plain values, and of objects of those, whose keys need no quotes.
std::string to_toml(const Json& object);

}  // namespace kigata
