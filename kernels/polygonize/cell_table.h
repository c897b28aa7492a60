// The polygons of all 256 cells, derived at compile time from the boundary-pair rule of
// Nagae, Agui and Nagahashi, "Voxel-to-Surface Data Conversion".
//
// Corner c of a cell is at (c & 1, c >> 1 & 1, c >> 2), and bit c of a case says that it is inside.
// Edge 4 * axis + n runs along `axis`; n holds its other two coordinates, the lower axis in the lower bit.
#pragma once

#include <cstdint>
#include <span>

#include "kernels/core/portable.h"

namespace kigata::polygonize {

inline constexpr uint32_t cell_edges = 12;
inline constexpr uint32_t cell_cases = 256;

KIGATA_HD constexpr uint32_t edge_axis(uint32_t edge) { return edge / 4; }

/// Returns the corner at the lower end of an edge; `edge_end` returns the other.
KIGATA_HD constexpr uint32_t edge_start(uint32_t edge) {
  const uint32_t below_axis = (1U << edge_axis(edge)) - 1;
  return (edge % 4 & below_axis) | (edge % 4 & ~below_axis) << 1;
}

KIGATA_HD constexpr uint32_t edge_end(uint32_t edge) { return edge_start(edge) | 1U << edge_axis(edge); }

/// Whether an edge joins an inside and an outside corner, and so carries a vertex.
KIGATA_HD constexpr bool is_boundary_pair(uint32_t cell_case, uint32_t edge) {
  return ((cell_case >> edge_start(edge) ^ cell_case >> edge_end(edge)) & 1U) != 0;
}

/// A walk along a row of cells meets eight rows of edges: four along x, two along y and two along z. It
/// keeps a cursor for each, the index of the next vertex in that row.
inline constexpr uint32_t cursor_count = 8;

/// A vertex of a cell is `cursors[cursor] + ahead`.
struct CursorOffset {
  uint8_t cursor, ahead;
};

/// Tells which cursor numbers the vertex on `edge`. A cell has two edges in each row along y or z, so the
/// second one's vertex is one ahead of the cursor if the first has a vertex too.
KIGATA_HD constexpr CursorOffset cursor_of(uint32_t cell_case, uint32_t edge) {
  if (edge_axis(edge) == 0) return {static_cast<uint8_t>(edge), 0};
  const bool follows_another = edge % 2 == 1 && is_boundary_pair(cell_case, edge - 1);
  return {static_cast<uint8_t>(2 + edge / 2), static_cast<uint8_t>(follows_another)};
}

/// One case's triangles, as a CursorOffset for each of their at most 15 corners. The arrays are padded to
/// whole vectors.
struct CellTriangles {
  uint8_t cursor[16];
  uint8_t ahead[16];
  uint8_t advance[cursor_count];  ///< What each cursor gains when the walk leaves this cell.
  uint8_t corner_count;
};

/// One case's polygons as the paper gives them, their edges listed one polygon after another.
struct CellPolygons {
  uint8_t edges[cell_edges];
  uint8_t sides[4];
  uint8_t polygon_count;
  uint8_t corner_count;
};

/// The polygons of both tables run anticlockwise from outside. `mirrored` gives the table for left-handed
/// voxel axes.
std::span<const CellTriangles, cell_cases> triangle_table(bool mirrored);
std::span<const CellPolygons, cell_cases> polygon_table(bool mirrored);

}  // namespace kigata::polygonize
