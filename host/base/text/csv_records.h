// The one splitter of delimited text, for tables of points and lists of inputs alike. It follows RFC 4180,
// with any separator and any line ending, and keeps every row of a file that breaks the RFC.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kigata {

struct CsvCell {
  std::string_view text;  ///< Without its quotes, or else trimmed. Quotes inside it are still doubled.
  bool is_quoted = false;

  /// What its writer meant: `text` with doubled quotes made single.
  std::string value() const;
};

/// Gives the records of a table one by one. A cell in quotes may hold separators, line breaks and doubled
/// quotes. Any other quote is an ordinary character, as in `3" plate`; so is one that opens a cell and does
/// not close it, which would otherwise swallow the rows below.
class CsvRecords {
 public:
  /// A space as `separator` stands for any run of spaces and tabs.
  CsvRecords(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// Moves to the next record that has something in it. False at the end of the text.
  bool next();

  std::span<const CsvCell> cells() const { return cells_; }

  /// The whole record as it was written, trimmed.
  std::string_view text() const { return text_; }

  /// The line, from 1, that the record starts on.
  size_t line() const { return line_; }

 private:
  bool ends_cell(char c) const;
  void skip_padding(std::string_view& text) const;
  bool take_quoted_cell();
  void take_record();

  std::string_view rest_, text_;
  char separator_;
  std::vector<CsvCell> cells_;
  size_t line_ = 0, next_line_ = 1;
};

}  // namespace kigata
