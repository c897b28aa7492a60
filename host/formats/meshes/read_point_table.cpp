// XYZ, PTS, ASC and CSV: a point a row, under whatever titles and headings a scanner or a spreadsheet put
// there.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/formats/meshes/mesh_builder.h"
#include "host/formats/meshes/readers.h"
#include "host/formats/meshes/table_columns.h"
#include "host/formats/meshes/table_dialect.h"
#include "host/formats/meshes/text_records.h"

namespace kigata {
namespace {

/// How many points are looked at, to tell what the columns of a table without headings hold.
constexpr size_t sampled_rows = 300;

/// The rows of a table, without the blank ones. A copy reads on by itself.
class Rows {
 public:
  Rows(std::string_view text, TableDialect dialect) : records_(text, dialect.separator), dialect_(dialect) {}

  bool next() { return records_.next(); }
  std::span<const CsvCell> cells() const { return records_.cells(); }
  std::string_view line() const { return records_.text(); }
  size_t line_number() const { return records_.line(); }

  /// Also the fence that comes with a table copied from Markdown, but not a spreadsheet's error in a cell.
  bool is_comment() const {
    const auto starts_with_any = [&](std::initializer_list<std::string_view> starts) {
      return std::ranges::any_of(starts, [&](std::string_view start) { return line().starts_with(start); });
    };
    return starts_with_any({"#", "//", "%", "```"}) &&
           !starts_with_any({"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"});
  }

  /// A spreadsheet's row of sums or means, which would pass for a point.
  bool is_summary() const {
    static constexpr std::array<std::string_view, 13> labels{
        "total", "totals", "subtotal",   "grand total", "sum",  "mean", "average",
        "summe", "gesamt", "mittelwert", "moyenne",     "合計", "平均"};
    return std::ranges::any_of(cells(), [](const CsvCell& cell) {
      const std::string_view text =
          cell.text.substr(0, cell.text.size() - (cell.text.ends_with(':') ? 1 : 0));
      return !text.empty() && static_cast<uint8_t>(text[0]) > '9' &&
             std::ranges::count(labels, lower_case(text)) > 0;
    });
  }

  std::optional<double> number(size_t column) const {
    return column < cells().size() ? dialect_.number(cells()[column].text) : std::nullopt;
  }

  size_t numbers_among(const Columns& columns) const {
    return static_cast<size_t>(
        std::ranges::count_if(columns, [&](size_t column) { return number(column).has_value(); }));
  }

  std::optional<Vec3d> vector(const Columns& columns) const {
    const auto x = number(columns[0]);
    const auto y = number(columns[1]);
    const auto z = number(columns[2]);
    return x && y && z ? std::optional(Vec3d{*x, *y, *z}) : std::nullopt;
  }

  std::vector<size_t> numeric_columns() const {
    std::vector<size_t> columns;
    for (size_t i = 0; i < cells().size() && !is_comment(); ++i) {
      if (number(i)) columns.push_back(i);
    }
    return columns;
  }

  /// A PTS file gives the number of points before each scan.
  std::optional<uint64_t> count() const { return to_number<uint64_t>(line()); }

 private:
  CsvRecords records_;
  TableDialect dialect_;
};

/// Whether `holds` is true of the first few hundred points.
bool in_first_rows(Rows rows, const auto& holds) {
  size_t row = 0;
  do {
    if (rows.numeric_columns().size() >= 3 && !holds(rows, row++)) return false;
  } while (row < sampled_rows && rows.next());
  return true;
}

/// `rows` is at the first point, and `columns` are those that hold numbers. Unit vectors are taken for
/// normals, and bytes for colours.
TableLayout layout_from_values(const Rows& rows, std::vector<size_t> columns, Feedback& feedback) {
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

  TableLayout layout{{columns[0], columns[1], columns[2]}, {}, {}};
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

/// What most of the first points look like. No one row can say, since it may be a title or have a gap.
struct UsualRow {
  size_t cell_count = 0;
  std::vector<size_t> numeric_columns;  ///< At least three.

  auto operator<=>(const UsualRow&) const = default;
};

UsualRow usual_row(Rows rows) {
  std::map<UsualRow, std::pair<size_t, size_t>> votes;  // How many, and the last: titles come first.
  for (size_t seen = 0; seen < sampled_rows && rows.next();) {
    const UsualRow row{rows.cells().size(), rows.numeric_columns()};
    if (row.numeric_columns.size() >= 3 && !rows.is_summary()) votes[row] = {votes[row].first + 1, ++seen};
  }
  if (votes.empty()) throw no_points();
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

/// Passes titles and headings, and leaves `rows` at the first point. A row that has some of a point's numbers
/// is one, so that it is refused rather than lost. Adds any count of points to `promised`.
TableLayout read_preamble(Rows& rows, uint64_t& promised, Feedback& feedback) {
  const UsualRow usual = usual_row(rows);
  const std::vector<size_t>& numeric = usual.numeric_columns;
  std::optional<TableLayout> named;
  while (rows.next()) {
    if (const std::optional<TableLayout> heading = layout_from_heading(rows.cells())) {
      named = heading;
    } else if (rows.count()) {
      promised += rows.count().value_or(0);
    } else if (!rows.is_comment()) {
      // Names that stand over no numbers are part of a title.
      if (named &&
          std::ranges::none_of(named->position, [&](size_t i) { return std::ranges::count(numeric, i) > 0; }))
        named.reset();
      const size_t numbers =
          rows.numbers_among(named ? named->position : Columns{numeric[0], numeric[1], numeric[2]});
      if (numbers < (named || rows.cells().size() == usual.cell_count ? 2U : 3U)) continue;
      if (named) return *named;
      if (Rows following = rows; !following.next() || !layout_from_heading(following.cells()))
        return layout_from_values(rows, numeric, feedback);
    }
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
  const TableLayout layout = read_preamble(rows, promised, feedback);
  MeshBuilder builder;
  do {
    if (rows.is_comment()) continue;
    if (rows.is_summary()) {
      feedback.warn(fmt::format("Line {}, '{}', sums up other rows and was left out.", rows.line_number(),
                                printable(rows.line())));
    } else if (const std::optional<Vec3d> position = rows.vector(layout.position)) {
      builder.add_vertex(*position);
      if (layout.normal) builder.add_normal(rows.vector(*layout.normal).value_or(Vec3d{}));
      if (layout.colour) builder.add_colour(rows.vector(*layout.colour).value_or(Vec3d{}));
    } else if (promised > 0 && rows.count()) {
      promised += rows.count().value_or(0);
    } else if (!layout_from_heading(rows.cells())) {
      throw InputError(
          "line {}, '{}', has no numbers for x, y and z where the other lines do. Correct or remove it.",
          rows.line_number(), printable(rows.line()));
    }
  } while (rows.next());
  if (builder.vertex_count() < promised)
    throw damaged("it has {} of the {} points that it promises", builder.vertex_count(), promised);
  Mesh mesh = builder.finish(feedback);
  mesh.unit_mm = layout.unit_mm;
  mesh.space = space_in_heading(text);
  return mesh;
}

}  // namespace kigata
