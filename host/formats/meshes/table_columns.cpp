#include "host/formats/meshes/table_columns.h"

#include <algorithm>
#include <cctype>
#include <string>
#include <vector>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"

namespace kigata {
namespace {

struct Heading {
  std::string name;  ///< In lower case, and only "x", "y" or "z" for a position.
  std::optional<double> unit_mm;
};

/// In lower case, with "u" for the micro sign, and with nothing but letters and digits.
std::string bare_word(std::string_view text) {
  std::string word = lower_case(text);
  for (const std::string_view micro : {"\u00B5", "\u03BC", "\xB5"}) replace_all(word, micro, "u");
  std::erase_if(word, [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; });
  return word;
}

std::optional<double> millimetres_in(std::string_view unit) {
  constexpr std::pair<std::string_view, double> units[] = {{"um", 0.001},    {"mm", 1},    {"cm", 10},
                                                           {"m", 1000},      {"in", 25.4}, {"inch", 25.4},
                                                           {"inches", 25.4}, {"ft", 304.8}};
  for (const auto& [name, mm] : units) {
    if (name == unit) return mm;
  }
  return std::nullopt;
}

Heading heading_of(std::string_view cell) {
  const size_t bracket = std::min(cell.find_first_of("(["), cell.size());
  const std::string name = bare_word(cell.substr(0, bracket));
  const std::optional<double> unit = millimetres_in(bare_word(cell.substr(bracket)));
  if (name.empty()) return {name, unit};
  if (name == "points0" || name == "points1" || name == "points2")  // ParaView's.
    return {std::string(1, static_cast<char>(name.back() - '0' + 'x')), unit};
  for (const std::string word : {"position", "pos", "points", "point", "coordinate", "coord"}) {
    if (name == word + name.back()) return {name.substr(word.size()), unit};
    if (name == name.front() + word) return {name.substr(0, 1), unit};
  }
  if (const std::optional<double> suffix = millimetres_in(name.substr(1))) return {name.substr(0, 1), suffix};
  return {name, unit};
}

std::optional<Columns> find_columns(std::span<const Heading> headings,
                                    std::initializer_list<std::array<std::string_view, 3>> spellings) {
  for (const auto& wanted : spellings) {
    Columns columns{};
    std::ranges::transform(wanted, columns.begin(), [&](std::string_view name) {
      return static_cast<size_t>(std::ranges::find(headings, name, &Heading::name) - headings.begin());
    });
    if (std::ranges::max(columns) < headings.size()) return columns;
  }
  return std::nullopt;
}

}  // namespace

std::optional<TableLayout> layout_from_heading(std::span<const CsvCell> cells) {
  std::vector<Heading> headings;
  for (const CsvCell& cell : cells) {
    // Where spaces part the cells, a comment mark or a unit is no column.
    if (cell.text.starts_with('(') || cell.text.starts_with('[')) {
      if (!headings.empty()) headings.back().unit_mm = heading_of(cell.text).unit_mm;
    } else if (cell.text != "#" && cell.text != "//" && cell.text != "%") {
      headings.push_back(heading_of(cell.text));
    }
  }
  const std::optional<Columns> position = find_columns(headings, {{"x", "y", "z"}});
  if (!position) return std::nullopt;
  std::optional<double> unit;  // One that is given once, as in "x y z (cm)", holds for all.
  for (const size_t column : *position) {
    const std::optional<double> own = headings[column].unit_mm;
    if (own && unit && own != unit)
      throw InputError("its headings give x, y and z in different units. Put them in one.");
    if (own) unit = own;
  }
  return TableLayout{*position,
                     find_columns(headings, {{"nx", "ny", "nz"}, {"normalx", "normaly", "normalz"}}),
                     find_columns(headings, {{"r", "g", "b"}, {"red", "green", "blue"}}), unit.value_or(1)};
}

}  // namespace kigata
