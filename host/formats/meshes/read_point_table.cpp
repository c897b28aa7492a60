#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/table_dialect.h"

namespace kigata {
namespace {

using Cells = std::vector<std::string_view>;
using Columns = std::array<size_t, 3>;

struct Layout {
  Columns position{};
  std::optional<Columns> normal, colour;
};

/// The rows of a table, without blank ones and comments.
class Rows {
 public:
  Rows(std::string_view text, TableDialect dialect) : lines_(text), dialect_(dialect) {}

  bool next() {
    while (const std::optional<std::string_view> line = lines_.next()) {
      line_ = trim(*line);
      dialect_.split(*line, cells_);
      if (std::ranges::any_of(cells_, [](std::string_view cell) { return !cell.empty(); })) return true;
    }
    return false;
  }

  const Cells& cells() const { return cells_; }
  std::string_view line() const { return line_; }
  size_t line_number() const { return lines_.number(); }
  bool is_comment() const {
    return line_.starts_with('#') || line_.starts_with("//") || line_.starts_with('%');
  }
  std::optional<double> number(size_t column) const {
    return column < cells_.size() ? dialect_.number(cells_[column]) : std::nullopt;
  }

  std::optional<Vec3d> vector(const Columns& columns) const {
    const auto x = number(columns[0]);
    const auto y = number(columns[1]);
    const auto z = number(columns[2]);
    return x && y && z ? std::optional(Vec3d{*x, *y, *z}) : std::nullopt;
  }

  std::vector<size_t> numeric_columns() const {
    std::vector<size_t> columns;
    for (size_t i = 0; i < cells_.size() && !is_comment(); ++i) {
      if (number(i)) columns.push_back(i);
    }
    return columns;
  }

  /// A PTS file gives the number of points before each scan.
  std::optional<uint64_t> count() const { return to_number<uint64_t>(line_); }

 private:
  Lines lines_;
  TableDialect dialect_;
  std::string_view line_;
  Cells cells_;
};

/// "X (mm)", "//X", "pos_x" and "Points:0" all become "x".
std::string column_name(std::string_view cell) {
  std::string name = lower_case(cell.substr(0, cell.find_first_of("([")));
  std::erase_if(name, [](char c) { return std::isalnum(static_cast<unsigned char>(c)) == 0; });
  for (const std::string_view prefix : {"position", "pos", "points", "point", "coordinate", "coord"}) {
    if (name.starts_with(prefix) && name.size() == prefix.size() + 1) {
      const char axis = name.back();
      return std::string(
          1, axis >= '0' && axis <= '2' && prefix == "points" ? static_cast<char>(axis - '0' + 'x') : axis);
    }
  }
  for (const std::string_view suffix : {"mm", "cm", "m", "in", "position", "pos", "coordinate", "coord"}) {
    if (name.ends_with(suffix) && name.size() == suffix.size() + 1) return name.substr(0, 1);
  }
  return name;
}

std::optional<Layout> layout_from_header(const Cells& cells) {
  std::vector<std::string> names;
  for (const std::string_view cell : cells) {
    // Where spaces part the cells, a comment mark or a unit is no column.
    if (cell != "#" && cell != "//" && cell != "%" && !cell.starts_with('(') && !cell.starts_with('['))
      names.push_back(column_name(cell));
  }
  const auto find =
      [&](std::initializer_list<std::array<std::string_view, 3>> spellings) -> std::optional<Columns> {
    for (const auto& wanted : spellings) {
      Columns columns{};
      std::ranges::transform(wanted, columns.begin(), [&](std::string_view name) {
        return static_cast<size_t>(std::ranges::find(names, name) - names.begin());
      });
      if (std::ranges::max(columns) < names.size()) return columns;
    }
    return std::nullopt;
  };
  const std::optional<Columns> position = find({{"x", "y", "z"}});
  if (!position) return std::nullopt;
  return Layout{*position, find({{"nx", "ny", "nz"}, {"normalx", "normaly", "normalz"}}),
                find({{"r", "g", "b"}, {"red", "green", "blue"}})};
}

/// Whether `holds` is true of the first few hundred points.
bool in_first_rows(Rows rows, const auto& holds) {
  constexpr size_t sampled_rows = 300;
  size_t row = 0;
  do {
    if (rows.numeric_columns().size() >= 3 && !holds(rows, row++)) return false;
  } while (row < sampled_rows && rows.next());
  return true;
}

/// `rows` is at the first point.
Layout layout_from_values(const Rows& rows, Feedback& feedback) {
  std::vector<size_t> columns = rows.numeric_columns();
  const double first = rows.number(columns[0]).value_or(-1);
  size_t counted = 0;
  const bool is_numbered =
      columns.size() > 3 && (first == 0 || first == 1) && in_first_rows(rows, [&](const Rows& row, size_t i) {
        counted = i + 1;
        return row.number(columns[0]) == first + static_cast<double>(i);
      });
  if (is_numbered && counted >= 3) {
    feedback.warn(
        "The first column counts the rows, so the next three were taken as x, y and z. A header row 'x y z' "
        "settles it.");
    columns.erase(columns.begin());
  }

  Layout layout{{columns[0], columns[1], columns[2]}, {}, {}};
  // From the right, because an intensity may come before the colour.
  for (size_t end = columns.size(); end >= 6; end -= 3) {
    const Columns triple{columns[end - 3], columns[end - 2], columns[end - 1]};
    const auto always = [&](const auto& holds) {
      return in_first_rows(rows, [&](const Rows& row, size_t) {
        return holds(row.vector(triple).value_or(Vec3d{NAN, NAN, NAN}));
      });
    };
    const auto is_byte = [](double value) {
      return value >= 0 && value <= 255 && value == std::floor(value);
    };
    if (always([](Vec3d v) { return std::abs(length(v) - 1) < 0.02; })) {
      layout.normal = triple;
    } else if (always([&](Vec3d v) { return is_byte(v.x) && is_byte(v.y) && is_byte(v.z); })) {
      layout.colour = triple;
    }
  }
  return layout;
}

InputError no_points() {
  return InputError("no line holds three numbers. A point file has x, y and z on each line.");
}

/// Passes titles and headers, and leaves `rows` at the first point.
Layout read_preamble(Rows& rows, uint64_t& promised, Feedback& feedback) {
  std::optional<Layout> named;
  while (rows.next()) {
    const std::vector<size_t> numbers = rows.numeric_columns();
    if (named && numbers.size() >= 3 && rows.vector(named->position)) return *named;
    // A title can hold numbers too, but the rows after it do not look like it.
    Rows following = rows;
    const bool is_like_next = !following.next() || following.numeric_columns().size() < 3 ||
                              following.numeric_columns()[0] == (numbers.empty() ? 0 : numbers[0]);
    const bool is_before_header = !numbers.empty() && numbers[0] > 0 && layout_from_header(following.cells());
    if (numbers.size() >= 3 && is_like_next && !is_before_header) return layout_from_values(rows, feedback);
    if (numbers.size() == 2 && rows.cells().size() >= 3 && named)
      return *named;  // A first point with a gap is still a point.
    promised += rows.count().value_or(0);
    if (const std::optional<Layout> header = layout_from_header(rows.cells())) named = header;
  }
  throw no_points();
}

}  // namespace

Mesh read_point_table(std::string_view bytes, Feedback& feedback) {
  std::string decoded;
  const std::string_view text = decode_text(bytes, decoded);
  const std::optional<TableDialect> dialect = detect_dialect(text);
  if (!dialect) throw no_points();

  Rows rows(text, *dialect);
  uint64_t promised = 0;
  const Layout layout = read_preamble(rows, promised, feedback);
  MeshBuilder builder;
  do {
    if (rows.is_comment()) continue;
    if (const std::optional<Vec3d> position = rows.vector(layout.position)) {
      builder.add_vertex(*position);
      if (layout.normal) builder.add_normal(rows.vector(*layout.normal).value_or(Vec3d{}));
      if (layout.colour) builder.add_colour(rows.vector(*layout.colour).value_or(Vec3d{}));
    } else if (promised > 0 && rows.count()) {
      promised += rows.count().value_or(0);
    } else if (!layout_from_header(rows.cells())) {
      throw InputError("line {}, '{}', has no x, y and z like the lines before it. Correct or remove it.",
                       rows.line_number(), printable(rows.line()));
    }
  } while (rows.next());
  if (builder.vertex_count() < promised)
    throw damaged("it has {} of the {} points that it promises", builder.vertex_count(), promised);
  return builder.finish(feedback);
}

}  // namespace kigata
