// The line protocol through which a haptic device's driver talks to `kigata sculpt --stylus`.
#pragma once

#include <iosfwd>

#include "host/base/feedback/feedback.h"
#include "host/modelling/sculpt/stylus.h"
#include "pipeline/core/option.h"

namespace kigata {

/// Answers each line of `input` with one of `output`, as docs/sculpting.md specifies, until the input ends.
/// Blank lines and comments get no answer. A line that cannot be used gets an error as its answer, and the
/// edits so far are kept. Returns the counts and the times for the report.
Json serve_stylus(Stylus& stylus, std::istream& input, std::ostream& output, Feedback& feedback);

}  // namespace kigata
