// Pipeline and design files are TOML. They become JSON here, so that one parser of options serves every
// source.
#pragma once

#include <map>
#include <string_view>

#include "pipeline/core/option.h"

namespace kigata {

/// The line, from 1, on which each value starts. The key is its JSON pointer, such as "/stage/0/use".
using TomlLines = std::map<std::string, size_t>;

/// `text` is UTF-8, with any line ending. Dates become text. Throws InputError with the line.
Json parse_toml(std::string_view text, TomlLines* lines = nullptr);

/// For an object of plain values, and of objects of those, whose keys need no quotes.
std::string to_toml(const Json& object);

}  // namespace kigata
