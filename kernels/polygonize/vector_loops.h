// The tuned path's inner loops, compiled by Highway for each instruction set and chosen at run time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/polygonize/element.h"

namespace kigata::polygonize {

/// Elements that a buffer needs past its end, for loops that work a whole vector at a time. AVX-512 holds 64
/// bytes.
inline constexpr size_t vector_slack = 64;

/// A site within a layer: its row in the high half, its column in the low.
using PackedSite = uint32_t;

inline Site unpack(PackedSite site, uint32_t layer) { return {site & 0xFFFFU, site >> 16, layer}; }

/// What a cell adds to its layer.
struct CaseCounts {
  uint8_t pairs[3];  ///< 1 if its own edge along that axis has a vertex.
  uint8_t corners;
};

/// The tables, working space and output of `find_cells`, with room for the most that one layer can hold. Only
/// what is used is ever touched.
struct CellLists {
  explicit CellLists(GridSize size);

  std::array<CaseCounts, cell_cases> case_counts{};
  HostBuffer<PackedSite> first_sites;  ///< The first site of each sign word, which saves a division.

  HostBuffer<uint64_t> active;        ///< The active cells of each sign word.
  HostBuffer<uint64_t> active_words;  ///< A bit for each sign word that has any.
  HostBuffer<uint32_t> words, cells;  ///< The numbers of those words, and of those cells' bits.

  HostBuffer<uint8_t> cases;
  std::array<HostBuffer<PackedSite>, 3> pair_sites;
};

/// How much of a CellLists is filled, and how many triangle corners those cells have.
struct CellCounts {
  size_t cells = 0;
  size_t corners = 0;
  std::array<size_t, 3> pairs{};
};

/// Names the instruction set that was chosen for this CPU.
const char* vector_target();

/// Fills the rows of a sign plane from one slice.
void classify_slice(const std::byte* slice, VoxelType type, GridSize size, double iso, uint64_t* first_row);

/// Lists the active cells and boundary pairs between two sign planes, which have `vector_slack` zeros
/// before and after them.
CellCounts find_cells(const uint64_t* lower, const uint64_t* upper, SignLayout layout, CellLists& found);

/// Writes the triangles of a layer's cells. `corners` must have exactly their size, and `cursors` hold the
/// first vertex of each row of edges (see cell_table.h).
void write_triangles(std::span<const uint8_t> cases, const CellTriangles* table,
                     const std::array<uint32_t, cursor_count>& cursors, std::span<uint32_t> corners);

/// Writes one layer's vertices along one axis, from `points[first]` on.
void write_vertices(const LayerFrame& frame, uint32_t axis, std::span<const PackedSite> sites,
                    const float* crossings, Points& points, size_t first);

}  // namespace kigata::polygonize
