#pragma once

#include <string>

#include "pipeline/core/option.h"

namespace kigata {

/// A list of objects as a table, with the first one's keys as its columns. Safe to open in a spreadsheet:
/// text that would be taken for a formula starts with an apostrophe.
std::string to_csv(const Json& rows);

// The same a line at a time. The keys of `columns` are ours, not the user's.
std::string csv_heading(const Json& columns);
std::string csv_line(const Json& columns, const Json& row);

/// Split at the commonest of comma, semicolon and tab, without blank lines and comments.
std::vector<std::vector<std::string>> parse_csv(std::string_view text);

}  // namespace kigata
