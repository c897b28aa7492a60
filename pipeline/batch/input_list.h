// A table with a column of paths, as a spreadsheet or a person saved it. Every row below its heading becomes
// an input, even one whose file is missing, or else is named in a warning. Only blank rows and comments are
// not.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "host/base/feedback/feedback.h"

namespace kigata {

struct ListedInput {
  std::filesystem::path path;  ///< A relative one has been put below the table's folder.
  size_t line = 0;             ///< From 1.
};

/// Nothing if the table has no column of paths, as a table of points has not. Throws InputError for a list of
/// more than 64 MiB.
std::optional<std::vector<ListedInput>> read_input_list(const std::filesystem::path& table,
                                                        Feedback& feedback);

/// Warns that those `lines` of a list, if there are any, have `what`.
void warn_of_lines(const std::filesystem::path& table, std::span<const size_t> lines, std::string_view what,
                   Feedback& feedback);

}  // namespace kigata
