// Formats a report for people, which is what a command prints without --json.
#pragma once

#include <string>

#include "pipeline/core/option.h"

namespace kigata::cli {

/// Gives each field a line, rounds numbers, and lays out lists of objects as tables.
std::string summarise(const Json& report);

}  // namespace kigata::cli
