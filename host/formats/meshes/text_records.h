// Numbers in the lines of a text mesh, with errors that name the line.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "host/base/text/text.h"
#include "kernels/core/vec3.h"

namespace kigata {

/// A number with a decimal point or, as programs write it in some locales, a decimal comma.
std::optional<double> to_decimal(std::string_view word);

double required_number(std::string_view word, size_t line);
int64_t required_integer(std::string_view word, size_t line);
Vec3d required_vector(Words& words, size_t line);

/// The next line that has more than white space and a # comment, without them.
std::optional<std::string_view> next_record(Lines& lines);

}  // namespace kigata
