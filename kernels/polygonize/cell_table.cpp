// A boundary pair is an inside corner and an outside corner on one edge, and carries one vertex. The rule of
// Nagae et al. leads from each pair to the next across a face of the cell, and its cycles are the polygons.
// The rule reads only the four corners of that face, so the two cells that share a face draw the same
// segments on it, in opposite directions. That is why the surface is closed, with no ambiguous cases to
// settle.
#include "kernels/polygonize/cell_table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace kigata::polygonize {
namespace {

/// The rule gives nothing larger than a heptagon.
constexpr uint32_t max_sides = 7;

struct Pair {
  uint32_t inside, outside;
};

constexpr bool is_inside(uint32_t cell_case, uint32_t corner) { return (cell_case >> corner & 1U) != 0; }

constexpr uint32_t axis_of(Pair pair) {
  return static_cast<uint32_t>(std::countr_zero(pair.inside ^ pair.outside));
}

constexpr uint32_t edge_of(Pair pair) {
  uint32_t edge = 4 * axis_of(pair);
  while (edge_start(edge) != (pair.inside & pair.outside)) ++edge;
  return edge;
}

constexpr Pair pair_on(uint32_t cell_case, uint32_t edge) {
  const uint32_t start = edge_start(edge);
  const uint32_t end = edge_end(edge);
  return is_inside(cell_case, start) ? Pair{start, end} : Pair{end, start};
}

// The paper's rule. The three edges at a corner form a right-handed frame, in cyclic order of their axes,
// when the corner has an even number of ones; so parity picks the same-handed face every time.
constexpr Pair next_pair(uint32_t cell_case, Pair pair) {
  const uint32_t turn = std::popcount(pair.inside) % 2 == 0 ? 1 : 2;
  const uint32_t across = 1U << (axis_of(pair) + turn) % 3;
  const uint32_t e = pair.inside ^ across;
  const uint32_t f = pair.outside ^ across;
  if (!is_inside(cell_case, e)) return {pair.inside, e};
  if (!is_inside(cell_case, f)) return {e, f};
  return {f, pair.outside};
}

constexpr CellPolygons trace_polygons(uint32_t cell_case) {
  CellPolygons cell{};
  std::array<bool, cell_edges> used{};
  for (uint32_t first = 0; first < cell_edges; ++first) {
    if (used[first] || !is_boundary_pair(cell_case, first)) continue;
    for (uint32_t edge = first; !used[edge]; edge = edge_of(next_pair(cell_case, pair_on(cell_case, edge)))) {
      used[edge] = true;
      cell.edges[cell.corner_count++] = static_cast<uint8_t>(edge);
      ++cell.sides[cell.polygon_count];
    }
    ++cell.polygon_count;
  }
  return cell;
}

/// A cost above that of any allowed triangulation, whose at most four diagonals cost at most 12 each.
constexpr int forbidden = 1000;

// Short diagonals are best. One that lies in a cell face is forbidden: the cell behind that face could
// choose it too, which would put four triangles on one edge.
constexpr int diagonal_cost(uint32_t a, uint32_t b) {
  int squared_length = 0;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const auto midpoint = [axis](uint32_t edge) {
      return static_cast<int>((edge_start(edge) >> axis & 1U) + (edge_end(edge) >> axis & 1U));
    };
    if (midpoint(a) == midpoint(b) && midpoint(a) != 1) return forbidden;
    squared_length += (midpoint(a) - midpoint(b)) * (midpoint(a) - midpoint(b));
  }
  return squared_length;
}

/// The cheapest triangulation of one polygon, by dynamic programming over its chords.
class Triangulation {
 public:
  constexpr explicit Triangulation(std::span<const uint8_t> edges) : edges_(edges) {
    for (size_t reach = 2; reach < edges.size(); ++reach) {
      for (size_t i = 0; i + reach < edges.size(); ++i) choose_apex(i, i + reach);
    }
  }

  constexpr int cost() const { return cost_[0][edges_.size() - 1]; }

  /// Appends the triangles between corners i and j.
  constexpr void append(size_t i, size_t j, uint32_t cell_case, CellTriangles& cell) const {
    if (j - i < 2) return;
    for (const size_t corner : {i, apex_[i][j], j}) {
      const CursorOffset offset = cursor_of(cell_case, edges_[corner]);
      cell.cursor[cell.corner_count] = offset.cursor;
      cell.ahead[cell.corner_count++] = offset.ahead;
    }
    append(i, apex_[i][j], cell_case, cell);
    append(apex_[i][j], j, cell_case, cell);
  }

 private:
  constexpr void choose_apex(size_t i, size_t j) {
    size_t best = i + 1;
    for (size_t k = i + 2; k < j; ++k) {
      if (cost_[i][k] + cost_[k][j] < cost_[i][best] + cost_[best][j]) best = k;
    }
    const bool is_side = j - i == edges_.size() - 1;
    apex_[i][j] = best;
    cost_[i][j] = cost_[i][best] + cost_[best][j] + (is_side ? 0 : diagonal_cost(edges_[i], edges_[j]));
  }

  std::span<const uint8_t> edges_;
  int cost_[max_sides][max_sides]{};
  size_t apex_[max_sides][max_sides]{};
};

constexpr CellTriangles triangulate(uint32_t cell_case, const CellPolygons& polygons) {
  CellTriangles cell{};
  const uint8_t* edges = polygons.edges;
  for (const uint8_t sides : std::span(polygons.sides, polygons.polygon_count)) {
    const Triangulation triangulation({edges, sides});
    if (triangulation.cost() >= forbidden)
      throw std::logic_error("a polygon needs a diagonal in a cell face");
    triangulation.append(0, sides - 1U, cell_case, cell);
    edges += sides;
  }
  for (uint32_t edge = 0; edge < cell_edges; ++edge) {
    const bool is_left_behind = edge_axis(edge) == 0 || edge % 2 == 0;
    if (is_left_behind && is_boundary_pair(cell_case, edge))
      cell.advance[cursor_of(cell_case, edge).cursor] = 1;
  }
  return cell;
}

constexpr CellPolygons reversed(CellPolygons cell) {
  std::reverse(cell.edges, cell.edges + cell.corner_count);
  std::reverse(cell.sides, cell.sides + cell.polygon_count);
  return cell;
}

constexpr CellTriangles reversed(CellTriangles cell) {
  std::reverse(cell.cursor, cell.cursor + cell.corner_count);
  std::reverse(cell.ahead, cell.ahead + cell.corner_count);
  return cell;
}

template <class Derive>
constexpr auto tabulate(Derive derive) {
  std::array<decltype(derive(0U)), cell_cases> table{};
  for (uint32_t cell_case = 0; cell_case < cell_cases; ++cell_case) table[cell_case] = derive(cell_case);
  return table;
}

constexpr auto polygons = tabulate(trace_polygons);
constexpr auto triangles = tabulate([](uint32_t cell) { return triangulate(cell, polygons[cell]); });
constexpr auto mirrored_polygons = tabulate([](uint32_t cell) { return reversed(polygons[cell]); });
constexpr auto mirrored_triangles = tabulate([](uint32_t cell) { return reversed(triangles[cell]); });

}  // namespace

std::span<const CellTriangles, cell_cases> triangle_table(bool mirrored) {
  return mirrored ? mirrored_triangles : triangles;
}

std::span<const CellPolygons, cell_cases> polygon_table(bool mirrored) {
  return mirrored ? mirrored_polygons : polygons;
}

}  // namespace kigata::polygonize
