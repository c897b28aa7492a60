#include "host/formats/meshes/table_dialect.h"

#include <algorithm>
#include <string>

#include "host/base/text/csv_records.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

constexpr size_t sampled_lines = 2000;

/// Typeset minus signs and spaces, and the full-width forms that a Japanese keyboard types, become ASCII.
void fold_to_ascii(std::string& text) {
  replace_all(text, "\u2212", "-");
  for (const std::string_view space : {"\u00A0", "\u202F", "\u3000", "\u2019", "'"})
    replace_all(text, space, " ");
  // In UTF-8, U+FF01 to U+FF1F are EF BC, and then their ASCII twin plus 0x60.
  for (size_t at = text.find("\xEF\xBC"); at < text.size() && at + 2 < text.size();
       at = text.find("\xEF\xBC", at + 1))
    text.replace(at, 3, 1, static_cast<char>(text[at + 2] - 0x60));
}

/// Removes `mark` where it parts groups of three digits. False if it stands anywhere else.
bool remove_grouping(std::string& text, char mark, char decimal_mark) {
  const size_t digits_start = std::min(text.find_first_not_of("+-"), text.size());
  for (size_t at = text.find(mark); at != std::string::npos; at = text.find(mark)) {
    const size_t end = std::min(text.find_first_not_of("0123456789", at + 1), text.size());
    if (end != at + 4 || at <= digits_start || text[digits_start] == '0' || text.find(decimal_mark) < at)
      return false;
    text.erase(at, 1);
  }
  return true;
}

/// Lines with at least three numbers count most. Then cells, which is what tells the decimal marks apart.
std::pair<size_t, size_t> score(const TableDialect& dialect, std::string_view text) {
  std::pair<size_t, size_t> total;
  for (CsvRecords rows(text, dialect.separator); rows.next() && rows.line() <= sampled_lines;) {
    const auto numbers = static_cast<size_t>(std::ranges::count_if(
        rows.cells(), [&](const CsvCell& cell) { return dialect.number(cell.text).has_value(); }));
    if (numbers >= 3) total = {total.first + 1, total.second + numbers};
  }
  return total;
}

}  // namespace

std::optional<double> TableDialect::number(std::string_view cell) const {
  if (decimal_mark == '.') {
    if (const std::optional<double> plain = to_number<double>(cell)) return plain;
  }
  constexpr size_t longest_number = 64;
  if (cell.size() > longest_number) return std::nullopt;
  std::string text(cell);
  fold_to_ascii(text);
  text = std::string(trim(text));
  if (text.ends_with(decimal_mark) || !remove_grouping(text, ' ', decimal_mark) ||
      !remove_grouping(text, decimal_mark == '.' ? ',' : '.', decimal_mark)) {
    return std::nullopt;
  }
  std::ranges::replace(text, decimal_mark, '.');
  return to_number<double>(text);
}

std::optional<TableDialect> detect_dialect(std::string_view text) {
  // Ties go to the earlier. So "1,5;2,5;3,5" is three numbers, and "1,234" beside semicolons is not a
  // thousand.
  constexpr TableDialect dialects[] = {{';', ','}, {';', '.'}, {'\t', ','}, {'\t', '.'}, {'|', ','},
                                       {'|', '.'}, {' ', ','}, {' ', '.'},  {',', '.'},  {',', ','}};
  std::optional<TableDialect> best;
  std::pair<size_t, size_t> best_score;
  for (const TableDialect& dialect : dialects) {
    if (const auto found = score(dialect, text); found > best_score) {
      best = dialect;
      best_score = found;
    }
  }
  if (!best) return std::nullopt;
  // With no comma in sight, a point is a decimal point even before three digits.
  bool has_comma = false;
  for (CsvRecords rows(text, best->separator); !has_comma && rows.next() && rows.line() <= sampled_lines;) {
    has_comma = std::ranges::any_of(rows.cells(), [&](const CsvCell& cell) {
      return cell.text.find(',') != std::string_view::npos && best->number(cell.text);
    });
  }
  if (!has_comma) best->decimal_mark = '.';
  return best;
}

}  // namespace kigata
