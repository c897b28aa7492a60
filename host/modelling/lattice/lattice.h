// Takebe, "Modeling Lattice with Tablet Interface".
#pragma once

#include <array>
#include <string>

#include "host/geometry/cage/cage.h"

namespace kigata {

using VertexPair = std::array<uint32_t, 2>;

/// Edges that the user drew.
struct FeatureLine {
  std::string name;
  std::vector<VertexPair> edges;
};

/// A cage that is rounded into Gregory patches. Any crease is sharp for ever.
struct Lattice {
  Cage cage;
  std::vector<FeatureLine> lines;

  /// Throws InputError, listing the names.
  const FeatureLine& line(const std::string& name) const;

  /// One for a quad, and one for each corner of any other face.
  size_t patch_count() const;
};

/// Along each patch side, unless the user says otherwise.
inline constexpr uint32_t default_segments = 4;

Mesh tessellate(const Lattice& lattice, uint32_t segments = default_segments);

/// The line's unbranched runs of vertices. A closed one ends with its first vertex.
std::vector<std::vector<uint32_t>> chains_of(const FeatureLine& line);

/// Points on the surface along each of `chains_of`.
std::vector<std::vector<Vec3d>> curves_of(const Lattice& lattice, const FeatureLine& line);

/// Moves the line's curve by `offset`. The surface within `radius` of it follows, less and less.
void move_line(Lattice& lattice, const FeatureLine& line, Vec3d offset, double radius);

}  // namespace kigata
