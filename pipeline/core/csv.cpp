#include "pipeline/core/csv.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

std::string csv_cell(const Json& value) {
  if (!value.is_string()) return value.is_null() ? "" : value.dump();
  const auto& text = value.get_ref<const std::string&>();
  std::string quoted =
      !text.empty() && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos ? "\"'" : "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::string csv_heading(const Json& columns) {
  std::string text = "\xEF\xBB\xBF";  // The mark tells Excel that it is UTF-8.
  for (const auto& [key, value] : columns.items()) text += key + ",";
  return text.replace(text.size() - 1, 1, "\r\n");
}

std::string csv_line(const Json& columns, const Json& row) {
  std::string text;
  for (const auto& [key, value] : columns.items()) text += csv_cell(row.value(key, Json())) + ",";
  return text.replace(text.size() - 1, 1, "\r\n");
}

std::string to_csv(const Json& rows) {
  std::string table = csv_heading(rows.at(0));
  for (const Json& row : rows) table += csv_line(rows[0], row);
  return table;
}

std::vector<std::vector<std::string>> parse_csv(std::string_view text) {
  const std::string_view top = text.substr(0, 2000);
  const char separator =
      std::ranges::max({',', ';', '\t'}, {}, [&](char c) { return std::ranges::count(top, c); });
  std::vector<std::vector<std::string>> rows;
  for (Lines lines(text); const std::optional<std::string_view> line = lines.next();) {
    if (trim(*line).empty() || line->starts_with('#') || line->starts_with("sep=")) continue;
    std::vector<std::string>& cells = rows.emplace_back(1);
    bool is_quoted = false;
    for (size_t i = 0; i < line->size(); ++i) {
      const char c = (*line)[i];
      if (c == separator && !is_quoted) {
        cells.emplace_back();
      } else if (c != '"' || (is_quoted && line->substr(i + 1).starts_with('"') && ++i > 0)) {
        cells.back() += c;
      } else {
        is_quoted = !is_quoted;
      }
    }
    for (std::string& cell : cells) cell = std::string(trim(cell));
  }
  return rows;
}

}  // namespace kigata
