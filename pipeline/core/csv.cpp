#include "pipeline/core/csv.h"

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

std::string to_csv(const Json& rows) {
  const auto line = [&](const auto& cell) {
    std::string text;
    for (const auto& [key, first] : rows.at(0).items()) text += cell(key) + ",";
    text.pop_back();
    return text + "\r\n";
  };
  std::string table = "\xEF\xBB\xBF" + line([](const std::string& key) {
                        return key;
                      });  // The mark tells Excel that it is UTF-8.
  for (const Json& row : rows)
    table += line([&](const std::string& key) { return csv_cell(row.value(key, Json())); });
  return table;
}

}  // namespace kigata
