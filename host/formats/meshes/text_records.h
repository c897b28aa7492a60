// What the readers of text meshes share: numbers, with errors that name the line; names; and comments.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "host/base/text/text.h"
#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// A number with a decimal point or, as programs write it in some locales, a decimal comma.
std::optional<double> to_decimal(std::string_view word);

// Each throws InputError, with the line's number, if a word is missing or is no such number.
double required_number(std::string_view word, size_t line);
int64_t required_integer(std::string_view word, size_t line);
Vec3d required_vector(Words& words, size_t line);

/// The next line that has more than white space and a # comment, without them.
std::optional<std::string_view> next_record(Lines& lines);

/// A part's name as a file has it, as UTF-8 that is fit to show and to go into a file's name.
std::string part_name_from(std::string_view stored);

/// The space that is marked in the comments at the top of a text file.
Space space_in_heading(std::string_view text);

}  // namespace kigata
