#include "host/formats/labels/colour_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <string>

#include "host/base/feedback/errors.h"
#include "host/base/text/code_pages.h"
#include "host/base/text/csv_records.h"
#include "host/base/text/text.h"
#include "host/geometry/volume/labels.h"

namespace kigata {
namespace {

/// A row's value, name, red, green and blue.
using TableRow = std::array<std::string, 5>;

/// Which cell holds each of those.
using TableColumns = std::array<size_t, 5>;

bool is_numeric(const CsvCell& cell) { return to_number<double>(trim(cell.text)).has_value(); }

std::optional<TableColumns> columns_named_in(std::span<const CsvCell> cells) {
  constexpr std::array<std::string_view, 5> headings{"labelvalue", "name", "colorr", "colorg", "colorb"};
  TableColumns columns{};
  for (size_t i = 0; i < headings.size(); ++i) {
    const auto found = std::ranges::find(cells, headings[i], [](const CsvCell& cell) {
      std::string heading = lower_case(cell.text);
      std::erase_if(heading, [](char c) { return c < 'a' || c > 'z'; });
      return heading;
    });
    if (found == cells.end()) return std::nullopt;
    columns[i] = static_cast<size_t>(found - cells.begin());
  }
  return columns;
}

/// The separator with which some row has Slicer's headings, or a space for a table that has none.
char separator_of(std::string_view text) {
  for (const char separator : {',', ';', '\t'}) {
    for (CsvRecords records(text, separator); records.next();) {
      if (columns_named_in(records.cells())) return separator;
    }
  }
  return ' ';
}

std::string joined(std::span<const CsvCell> words) {
  std::string text;
  for (const CsvCell& word : words) text += (text.empty() ? "" : " ") + word.value();
  return text;
}

/// A row of a table without headings. Slicer writes a name's spaces as underscores, but people do not.
std::optional<TableRow> row_by_position(std::span<const CsvCell> cells) {
  cells = {cells.begin(), std::ranges::find_if(cells, [](const CsvCell& cell) {
             return !cell.is_quoted && cell.text.starts_with('#');
           })};
  const auto row = [&](std::span<const CsvCell> name, size_t red) {
    return TableRow{cells[0].value(), joined(name), cells[red].value(), cells[red + 1].value(),
                    cells[red + 2].value()};
  };
  constexpr size_t snap_numbers = 7;  // The value, the colour, its opacity, and two flags.
  if (cells.size() > snap_numbers && std::ranges::all_of(cells.first(snap_numbers), is_numeric))
    return row(cells.subspan(snap_numbers), 1);
  for (const size_t channels : {4U, 3U}) {
    if (cells.size() >= channels + 2 && std::ranges::all_of(cells.last(channels), is_numeric))
      return row(cells.subspan(1, cells.size() - channels - 1), cells.size() - channels);
  }
  return std::nullopt;
}

std::optional<TableRow> row_by_columns(std::span<const CsvCell> cells, const TableColumns& columns) {
  if (std::ranges::max(columns) >= cells.size()) return std::nullopt;
  TableRow row;
  std::ranges::transform(columns, row.begin(), [&](size_t column) { return cells[column].value(); });
  return row;
}

std::optional<Segment> segment_in(const TableRow& row) {
  const auto number = [&](size_t i) { return to_number<double>(trim(row[i])).value_or(NAN); };
  constexpr Interval channel{0, 255};
  if (!Interval{INT32_MIN, INT32_MAX}.contains(number(0)) || number(0) != std::round(number(0)) ||
      !channel.contains(number(2)) || !channel.contains(number(3)) || !channel.contains(number(4)))
    return std::nullopt;
  return Segment{std::llround(number(0)), 0, printable(trim(row[1]), 200),
                 colour_from(number(2), number(3), number(4), channel.high)};
}

void add_segment(Segment segment, size_t line, std::map<int64_t, Segment>& segments) {
  if (segment.value == 0) return;
  if (segment.name.empty()) segment.name = fmt::format("label {}", segment.value);
  const auto [kept, is_new] = segments.try_emplace(segment.value, segment);
  if (!is_new && kept->second.name != segment.name) {
    throw InputError("line {} calls label {} '{}', and an earlier one calls it '{}'. Remove one of them.",
                     line, segment.value, segment.name, kept->second.name);
  }
  if (segments.size() > max_labels)
    throw InputError("it has more than {} labels, which is the limit.", max_labels);
}

}  // namespace

std::vector<Segment> read_colour_table(std::string_view bytes) {
  std::string storage;
  const std::optional<std::string> text = from_evident_code_page(decode_text(bytes, storage));
  if (!text)
    throw InputError("its text is in an encoding that cannot be told for certain. Save it as UTF-8.");

  const char separator = separator_of(*text);
  std::optional<TableColumns> columns;
  std::map<int64_t, Segment> segments;
  for (CsvRecords records(*text, separator); records.next();) {
    // A spreadsheet's #N/A in a full row is no comment.
    if (records.text().starts_with('#') && !(columns && row_by_columns(records.cells(), *columns))) continue;
    if (const std::optional<TableColumns> named = columns_named_in(records.cells())) {
      columns = named;
      continue;
    }
    // A title, or a row of headings.
    if (!columns && (separator != ' ' || (segments.empty() && !is_numeric(records.cells()[0])))) continue;
    const std::optional<TableRow> row =
        columns ? row_by_columns(records.cells(), *columns) : row_by_position(records.cells());
    std::optional<Segment> segment = row ? segment_in(*row) : std::nullopt;
    if (!segment) {
      throw InputError(
          "line {}, '{}', should have a whole label value, a name, and red, green and blue from 0 to 255.",
          records.line(), printable(records.text()));
    }
    add_segment(std::move(*segment), records.line(), segments);
  }
  if (segments.empty())
    throw InputError(
        "it names no labels. Give a colour table of 3D Slicer or ITK-SNAP, or a CSV with the columns "
        "LabelValue, Name, Color_R, Color_G and Color_B.");
  std::vector<Segment> by_value;
  by_value.reserve(segments.size());
  for (auto& [value, segment] : segments) by_value.push_back(std::move(segment));
  return by_value;
}

}  // namespace kigata
