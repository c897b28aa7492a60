#include "pipeline/core/csv.h"

#include <string_view>

#include "host/base/text/text.h"

namespace kigata {
namespace {

bool starts_like_formula(std::string_view text) { return text.find_first_of("=+-@\t\r") == 0; }

std::string csv_text(std::string text) {
  replace_all(text, "\"", "\"\"");
  return (starts_like_formula(text) ? "\"'" : "\"") + text + '"';
}

std::string csv_cell(const Json& value) {
  if (value.is_string()) return csv_text(value.get<std::string>());
  if (value.is_structured()) return csv_text(value.dump());
  return value.is_null() ? "" : value.dump();
}

}  // namespace

std::string csv_heading(const Json& columns) {
  std::string text = "\xEF\xBB\xBF";
  for (const auto& [key, value] : columns.items()) {
    const bool is_plain = key.find_first_of(",\"\r\n") == std::string::npos && !starts_like_formula(key);
    text += (is_plain ? key : csv_text(key)) + ",";
  }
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

}  // namespace kigata
