// Rows of numbers as scanners and spreadsheets write them.
#pragma once

#include <optional>
#include <string_view>

namespace kigata {

struct TableDialect {
  char separator = ' ';  ///< A space stands for any run of white space.
  char decimal_mark = '.';

  /// Nothing if the cell is no number. Thousands may be grouped with the other mark, a space or an
  /// apostrophe.
  std::optional<double> number(std::string_view cell) const;
};

/// The dialect in which most of the first lines hold three or more numbers; nothing if none does.
std::optional<TableDialect> detect_dialect(std::string_view text);

}  // namespace kigata
