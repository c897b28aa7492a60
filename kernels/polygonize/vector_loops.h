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

/// The output of `find_cells`, with room for the most that one layer can hold. Only what is used is ever
/// touched.
struct CellLists {
  HostBuffer<PackedSite> first_sites;  ///< The first site of each sign word, which saves a division.
  HostBuffer<uint64_t> words, active;  ///< The sign words that have active cells, and those cells.
  HostBuffer<uint8_t> cases;
  HostBuffer<PackedSite> sites;
  std::array<HostBuffer<PackedSite>, 3> pair_sites;

  explicit CellLists(GridSize size)
      : first_sites(SignLayout(size).plane_words),
        words(first_sites.size() + vector_slack),
        active(words.size()),
        cases(size_t{size.x + 1} * (size.y + 1) + vector_slack),
        sites(cases.size()) {
    const uint32_t row_words = SignLayout(size).row_words;
    for (uint32_t word = 0; word < first_sites.size(); ++word)
      first_sites[word] = (word / row_words) << 16 | word % row_words * 64;
    for (HostBuffer<PackedSite>& pairs : pair_sites) pairs = HostBuffer<PackedSite>(cases.size());
  }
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
