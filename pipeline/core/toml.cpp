#include "pipeline/core/toml.h"

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

Json json_from(const toml::node& node, const std::string& place, TomlLines* lines) {
  if (lines != nullptr) (*lines)[place] = node.source().begin.line;
  Json value = node.is_table() ? Json::object() : Json::array();
  if (const toml::table* const table = node.as_table()) {
    for (const auto& [key, item] : *table)
      value[std::string(key.str())] = json_from(item, fmt::format("{}/{}", place, key.str()), lines);
  } else if (const toml::array* const array = node.as_array()) {
    for (const toml::node& item : *array)
      value.push_back(json_from(item, fmt::format("{}/{}", place, value.size()), lines));
  } else if (node.is_boolean()) {
    value = node.value_or(false);
  } else if (node.is_integer()) {
    value = node.value_or(int64_t{0});
  } else if (node.is_floating_point()) {
    value = node.value_or(0.0);
  } else if (node.is_string()) {
    value = node.value_or(std::string());
  } else {
    std::ostringstream date;
    date << toml::node_view(node);
    value = date.str();
  }
  return value;
}

/// Mends two things that TOML forbids and that cannot be seen: lines that end in a lone CR, and the no-break
/// spaces round a key that come with text copied from a web page.
std::string as_typed(std::string_view text) {
  // A line within one of these is no key and value.
  const bool has_long_strings =
      text.find(R"(""")") != std::string_view::npos || text.find("'''") != std::string_view::npos;
  std::string mended;
  for (Lines lines(text); const std::optional<std::string_view> line = lines.next();) {
    const size_t first_quote = has_long_strings ? 0 : std::min(line->find_first_of("\"'"), line->size());
    std::string unquoted(line->substr(0, first_quote));
    for (const std::string_view space : {"\u00A0", "\u3000"}) replace_all(unquoted, space, " ");
    mended.append(unquoted).append(line->substr(first_quote)).append("\n");
  }
  return mended;
}

}  // namespace

std::string to_toml(const Json& object) {
  std::string values, tables;
  for (const auto& [key, value] : object.items())
    value.is_object() ? tables += fmt::format("\n[{}]\n{}", key, to_toml(value))
                      : values += fmt::format("{} = {}\n", key, value.dump());
  return values + tables;
}

Json parse_toml(std::string_view text, TomlLines* lines) {
  try {
    return json_from(toml::parse(as_typed(text)), "", lines);
  } catch (const toml::parse_error& error) {
    throw InputError("line {} is not TOML: {}.", error.source().begin.line,
                     printable(error.description(), 200));
  }
}

}  // namespace kigata
