#pragma once

#include <string>

#include "pipeline/core/option.h"

namespace kigata {

/// A list of objects as a table, with the first one's keys as its columns. Safe to open in a spreadsheet:
/// text that would be taken for a formula starts with an apostrophe.
std::string to_csv(const Json& rows);

}  // namespace kigata
