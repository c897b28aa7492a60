// Finds self-intersections: triangles that pass through one another. Touching, and overlap within one plane,
// do not count.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Two triangles' numbers, the lower first.
using TrianglePair = std::array<uint32_t, 2>;

struct CrossingSearchOptions {
  /// Empty, or one for each triangle. Then only the pairs with a triangle whose flag is not 0 are wanted.
  std::span<const uint8_t> flagged;

  /// The mesh is all or part of a solid's surface that had no crossings and has been deformed a little, so
  /// it can meet itself only where it folds or faces itself. Places where all triangles face one way are
  /// skipped, which is several times faster. Sheets that cross at a steep angle may be missed.
  bool deformed_solid = false;
};

/// The pairs of triangles that pass through each other, sorted. The time is about proportional to the number
/// of triangles, whatever their sizes, and to the number of pairs whose boxes overlap.
std::vector<TrianglePair> find_crossings(const Mesh& mesh, const CrossingSearchOptions& options = {});

/// The number of triangles that pass through another. Triangles may meet at the vertices that they share.
size_t count_crossing_triangles(const Mesh& mesh);

}  // namespace kigata
