#include "kernels/polygonize/cell_table.h"

#include <map>

#include "tests/support/expectations.h"

namespace kigata::polygonize {
namespace {

TEST(CellTable, HasThePolygonsThatThePapersRuleGives) {
  std::map<int, int> by_sides;
  for (const CellPolygons& cell : polygon_table(false)) {
    for (size_t i = 0; i < cell.polygon_count; ++i) ++by_sides[cell.sides[i]];
  }
  EXPECT_EQ(by_sides, (std::map<int, int>{{3, 144}, {4, 66}, {5, 72}, {6, 52}, {7, 24}}));
}

TEST(CellTable, UsesEachBoundaryPairOnce) {
  for (uint32_t cell_case = 0; cell_case < cell_cases; ++cell_case) {
    const CellPolygons& cell = polygon_table(false)[cell_case];
    for (uint32_t edge = 0; edge < cell_edges; ++edge) {
      EXPECT_EQ(std::count(cell.edges, cell.edges + cell.corner_count, edge),
                is_boundary_pair(cell_case, edge) ? 1 : 0);
    }
  }
}

TEST(CellTable, CutsEachPolygonIntoTwoTrianglesFewerThanItsSides) {
  for (uint32_t cell_case = 0; cell_case < cell_cases; ++cell_case) {
    const CellPolygons& cell = polygon_table(true)[cell_case];
    EXPECT_EQ(triangle_table(true)[cell_case].corner_count, 3 * (cell.corner_count - 2 * cell.polygon_count));
    EXPECT_LE(triangle_table(true)[cell_case].corner_count, 15);
  }
}

}  // namespace
}  // namespace kigata::polygonize
