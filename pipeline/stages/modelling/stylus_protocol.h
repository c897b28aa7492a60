#pragma once

#include <iosfwd>

#include "host/modelling/sculpt/stylus.h"
#include "pipeline/core/option.h"

namespace kigata {

/// Answers each line with one, as docs/sculpting.md specifies, until the input ends. A line that it cannot
/// use gets an error as its answer and loses nothing. Returns the counts and the times.
Json serve_stylus(Stylus& stylus, std::istream& input, std::ostream& output, Feedback& feedback);

}  // namespace kigata
