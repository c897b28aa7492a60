// Which columns of a table of points hold what, as far as a heading row says.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "host/base/text/csv_records.h"

namespace kigata {

/// The columns, from 0, of a vector's three components.
using Columns = std::array<size_t, 3>;

struct TableLayout {
  Columns position{};
  std::optional<Columns> normal, colour;
  double unit_mm = 1;  ///< The length of the positions' unit.
};

/// Nothing unless `cells` name x, y and z, in spellings such as "X (cm)", "//X", "pos_x" or "Points:0".
/// Throws InputError if the three are in different units.
std::optional<TableLayout> layout_from_heading(std::span<const CsvCell> cells);

}  // namespace kigata
