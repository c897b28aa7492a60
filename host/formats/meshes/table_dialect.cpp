#include "host/formats/meshes/table_dialect.h"

#include <algorithm>
#include <string>

#include "host/base/text/text.h"

namespace kigata {
namespace {

constexpr size_t sampled_lines = 2000;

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
  std::vector<std::string_view> cells;
  Lines lines(text);
  for (auto line = lines.next(); line && lines.number() <= sampled_lines; line = lines.next()) {
    dialect.split(*line, cells);
    const auto numbers = static_cast<size_t>(std::ranges::count_if(
        cells, [&](std::string_view cell) { return dialect.number(cell).has_value(); }));
    if (numbers >= 3) total = {total.first + 1, total.second + numbers};
  }
  return total;
}

}  // namespace

void TableDialect::split(std::string_view line, std::vector<std::string_view>& cells) const {
  const auto is_separator = [&](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  cells.clear();
  bool is_quoted = false;
  for (size_t at = 0, start = 0; at <= line.size(); ++at) {
    if (at < line.size() && line[at] == '"') is_quoted = !is_quoted;
    if (at < line.size() && (is_quoted || !is_separator(line[at]))) continue;
    std::string_view cell = trim(line.substr(start, at - start));
    if (cell.size() >= 2 && cell.starts_with('"') && cell.ends_with('"'))
      cell = trim(cell.substr(1, cell.size() - 2));
    if (!cell.empty() || separator != ' ') cells.push_back(cell);
    start = at + 1;
  }
}

std::optional<double> TableDialect::number(std::string_view cell) const {
  if (decimal_mark == '.') {
    if (const std::optional<double> plain = to_number<double>(cell)) return plain;
  }
  constexpr size_t longest_number = 64;
  if (cell.size() > longest_number) return std::nullopt;
  std::string text(cell);
  replace_all(text, "\u2212", "-");
  for (const std::string_view space : {"\u00A0", "\u202F", "\u2019", "'"}) replace_all(text, space, " ");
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
  // With no comma in sight, a point is a decimal point even before three digits.
  Lines lines(text);
  bool has_comma = false;
  std::vector<std::string_view> cells;
  for (auto line = lines.next(); best && line && lines.number() <= sampled_lines; line = lines.next()) {
    best->split(*line, cells);
    has_comma = has_comma || std::ranges::any_of(cells, [&](std::string_view cell) {
                  return cell.find(',') != std::string_view::npos && best->number(cell);
                });
  }
  if (best && !has_comma) best->decimal_mark = '.';
  return best;
}

}  // namespace kigata
