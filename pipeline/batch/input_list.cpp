// Such a file says neither its separator, nor its code page, nor always its column. The disk does: the right
// reading is the one under which the most cells name files that exist.
#include "pipeline/batch/input_list.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <tuple>

#include "host/base/feedback/errors.h"
#include "host/base/files/input_file.h"
#include "host/base/text/code_pages.h"
#include "host/base/text/csv_records.h"
#include "host/base/text/text.h"
#include "pipeline/batch/input_names.h"

namespace kigata {
namespace {

namespace fs = std::filesystem;

/// Looks for what cells name, from a table's folder.
class CellFinder {
 public:
  explicit CellFinder(fs::path folder) : folder_(std::move(folder)) {}

  /// The file or folder that the cell names in some code page, if there is one.
  std::optional<fs::path> existing(const std::string& cell) const {
    if (std::optional<fs::path> path = in_some_spelling(cell); path || is_utf8(cell)) return path;
    for (const char* const code_page : legacy_code_pages) {
      if (std::optional<fs::path> path = in_some_spelling(from_code_page(cell, code_page).value_or("")))
        return path;
    }
    return std::nullopt;
  }

  /// The same, or else the path that it seems to mean, to fail under.
  fs::path path_of(const std::string& cell) const {
    return existing(cell).value_or(folder_ /
                                   printable(from_evident_code_page(cell).value_or(cell), SIZE_MAX));
  }

 private:
  /// As it is; with Windows' backslashes and stray spaces put right; and without the apostrophe that keeps a
  /// spreadsheet from taking it for a formula.
  std::optional<fs::path> in_some_spelling(const std::string& cell) const {
    std::string tidied = cell;
    std::ranges::replace(tidied, '\\', '/');
    replace_all(tidied, "\u00A0", " ");
    tidied = std::string(trim(tidied));
    for (const std::string& spelling : {cell, tidied, tidied.starts_with('\'') ? tidied.substr(1) : ""}) {
      std::error_code unreadable;
      if (!spelling.empty() && spelling.find('\0') == std::string::npos &&
          fs::exists(folder_ / spelling, unreadable))
        return folder_ / spelling;
    }
    return std::nullopt;
  }

  fs::path folder_;
};

bool is_path_heading(std::string_view cell) {
  std::string word = lower_case(trim(cell));
  std::erase_if(word, [](char c) { return c == ' ' || c == '_' || c == '-'; });
  return std::ranges::count(std::array{"input", "path", "file", "filename", "filepath"}, word) > 0;
}

/// One way to read a list, and the evidence for it in the first rows.
struct ListReading {
  char separator = ',';
  size_t column = 0;
  size_t heading_line = 0;   ///< Zero if the column has no heading that we know.
  size_t heading_cells = 0;  ///< How many columns that row has.
  size_t found = 0;          ///< Cells that name something on the disk.
  size_t likely = 0;         ///< Cells that end as an input's name does.

  bool is_possible() const { return heading_line > 0 || found > 0 || likely > 0; }
  auto merit() const {
    return std::tuple(found > 0, found > 0 && heading_line > 0, found, heading_line > 0, likely);
  }
};

/// A reading for each column.
std::vector<ListReading> readings_with(char separator, std::string_view text, const CellFinder& finder) {
  constexpr size_t sampled_rows = 50;
  constexpr size_t sampled_columns = 200;
  std::vector<ListReading> readings;
  std::map<size_t, size_t> numbered;  // For each column, the numbers that are also the names of folders.
  size_t count = 0;
  for (CsvRecords rows(text, separator); count < sampled_rows && rows.next(); ++count) {
    for (size_t column = 0; column < std::min(rows.cells().size(), sampled_columns); ++column) {
      if (column == readings.size()) readings.push_back({separator, column});
      ListReading& reading = readings[column];
      const std::string cell = rows.cells()[column].value();
      if (is_path_heading(cell) && reading.heading_line == 0 && reading.found == 0) {
        reading.heading_line = rows.line();
        reading.heading_cells = rows.cells().size();
      } else if (finder.existing(cell)) {
        ++(to_number<double>(cell) ? numbered[column] : reading.found);
      } else if (has_known_ending(cell) && !rows.text().starts_with('#')) {
        ++reading.likely;
      }
    }
  }
  // Folders may be named by number, but a few such matches in a table of points are chance.
  for (const auto& [column, matches] : numbered) {
    if (readings[column].heading_line > 0 || 2 * matches > count) readings[column].found += matches;
  }
  // So is the name of a scan in the title of its points.
  for (ListReading& reading : readings) reading.likely = 2 * reading.likely >= count ? reading.likely : 0;
  return readings;
}

std::optional<ListReading> best_reading(std::string_view text, const CellFinder& finder) {
  std::optional<ListReading> best;
  for (const char separator : {',', ';', '\t', '\n'}) {  // The last makes each line one cell.
    for (const ListReading& reading : readings_with(separator, text, finder)) {
      if (reading.is_possible() && (!best || reading.merit() > best->merit())) best = reading;
    }
  }
  return best;
}

/// Sorts the rows of a list into inputs and the lines that are to be warned of.
class ListSorter {
 public:
  ListSorter(const ListReading& reading, const CellFinder& finder) : reading_(reading), finder_(finder) {}

  std::vector<ListedInput> inputs;
  std::vector<size_t> empty, commented_out, leading, swallowed;

  void add(const CsvRecords& row) {
    if (row.line() <= reading_.heading_line || row.text().starts_with("sep=") ||
        row.text().starts_with("```"))
      return;
    const std::string cell = reading_.column < row.cells().size() ? row.cells()[reading_.column].value() : "";
    note_swallowed_rows(row);
    if (const std::optional<fs::path> path = finder_.existing(cell)) {
      inputs.push_back({*path, row.line()});
    } else if (row.text().starts_with('#') && !is_data_despite_hash(row, cell)) {
      if (has_known_ending(cell)) commented_out.push_back(row.line());
    } else if (reading_.heading_line == 0 && inputs.empty() && !has_known_ending(cell)) {
      leading.push_back(row.line());
    } else if (trim(cell).empty()) {
      empty.push_back(row.line());
    } else if (!is_path_heading(cell)) {  // Lists that were joined repeat their heading.
      inputs.push_back({finder_.path_of(cell), row.line()});
    }
  }

 private:
  /// A first column may hold a case number, such as "#12".
  bool is_data_despite_hash(const CsvRecords& row, const std::string& cell) const {
    return reading_.column > 0 && (has_known_ending(cell) || row.cells().size() == reading_.heading_cells);
  }

  /// Two stray quotes, such as ditto marks, make one cell of the rows between them.
  void note_swallowed_rows(const CsvRecords& row) {
    for (const CsvCell& cell : row.cells()) {
      if (cell.text.find_first_of("\r\n") == std::string_view::npos) continue;
      for (CsvRecords inner(cell.text, reading_.separator); inner.next();) {
        if (reading_.column < inner.cells().size() &&
            finder_.existing(inner.cells()[reading_.column].value()))
          swallowed.push_back(row.line() + inner.line() - 1);
      }
    }
  }

  ListReading reading_;
  const CellFinder& finder_;
};

}  // namespace

std::optional<std::vector<ListedInput>> read_input_list(const fs::path& table, Feedback& feedback) {
  constexpr size_t sampled_bytes = size_t{64} << 10;
  constexpr size_t most_bytes = size_t{64} << 20;
  const InputFile file(table);
  const CellFinder finder(table.parent_path());
  std::string decoded;
  const std::optional<ListReading> reading =
      best_reading(decode_text(file.head(sampled_bytes), decoded), finder);
  if (!reading) return std::nullopt;
  if (file.size() > most_bytes) throw InputError("the list is larger than the limit of 64 MiB.");

  const std::string bytes = file.head(file.size());
  ListSorter sorter(*reading, finder);
  for (CsvRecords rows(decode_text(bytes, decoded), reading->separator); rows.next();) sorter.add(rows);
  warn_of_lines(table, sorter.empty, "no path, and gave no input", feedback);
  warn_of_lines(table, sorter.commented_out, "a # before the path, and gave no input", feedback);
  warn_of_lines(table, sorter.swallowed,
                "a path inside a quoted cell, which gave no input. Look for a stray quote", feedback);
  // Among files, a first row with no file's ending is a title. Among folders, it may be one that is missing.
  if (!std::ranges::all_of(sorter.inputs, has_known_ending, &ListedInput::path)) {
    warn_of_lines(table, sorter.leading,
                  "no path that exists, and passed for a title. A heading 'input' over the paths settles it",
                  feedback);
  }
  return std::move(sorter.inputs);
}

void warn_of_lines(const fs::path& table, std::span<const size_t> lines, std::string_view what,
                   Feedback& feedback) {
  constexpr size_t most_named = 20;
  if (lines.empty()) return;
  const size_t named = std::min(lines.size(), most_named);
  feedback.warn(fmt::format("In {}, line{} {}{} {} {}.", table.string(), lines.size() > 1 ? "s" : "",
                            fmt::join(lines.first(named), ", "),
                            named < lines.size() ? fmt::format(" and {} more", lines.size() - named) : "",
                            lines.size() > 1 ? "have" : "has", what));
}

}  // namespace kigata
