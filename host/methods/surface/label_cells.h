// The walls within one cell of eight labelled voxels.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "host/methods/walls/walls.h"
#include "kernels/core/vec3.h"

namespace kigata {

/// The labels at a cell's corners, numbered as in cell_table.h.
using CellLabels = std::array<uint16_t, 8>;

/// The middle of an edge or a face: x + 3 y + 9 z, in halves of the cell's sides. From `first_apex` on, it is
/// one of the cell's own apexes.
using CellPlace = uint8_t;
inline constexpr CellPlace first_apex = 27;

constexpr Vec3<uint32_t> half_steps_to(CellPlace place) { return {place % 3U, place / 3U % 3U, place / 9U}; }

/// The corners run anticlockwise as seen from the lower label, if the axes are right-handed.
using PlaceTriangle = std::array<CellPlace, 3>;

struct TwoLabelCell {
  std::array<PlaceTriangle, 5> triangles;
  uint8_t triangle_count;
};

/// By the polygonizer's case, with the higher label as the inside.
const std::array<TwoLabelCell, 256>& two_label_cells();

/// The walls of some cells with three or more labels, one cell after another.
struct JunctionWalls {
  std::vector<PlaceTriangle> triangles;
  std::vector<Sides> sides;
  std::vector<Vec3f> apexes;  ///< In shares of the cell's sides.

  void add(const CellLabels& cell);
};

}  // namespace kigata
