// Reports as CSV: RFC 4180, in UTF-8 with the byte-order mark that Excel needs. For reading, see
// csv_records.h.
#pragma once

#include <string>

#include "pipeline/core/option.h"

namespace kigata {

/// A list of one or more objects as a table, with the first one's keys as its columns. Safe to open in a
/// spreadsheet: text that would be taken for a formula starts with an apostrophe.
std::string to_csv(const Json& rows);

// The same a line at a time. Only the keys of `columns` matter, and there must be at least one. A key that a
// row lacks gives an empty cell, and a list or an object is written as JSON.
std::string csv_heading(const Json& columns);
std::string csv_line(const Json& columns, const Json& row);

}  // namespace kigata
