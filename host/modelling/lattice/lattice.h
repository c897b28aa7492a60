// A lattice: a coarse control mesh that defines a smooth surface of Gregory patches, with named feature
// lines.
//
// It follows Takebe, "Modeling Lattice with Tablet Interface", which host/modelling calls "the thesis".
// Lengths are in mm.
#pragma once

#include <array>
#include <string>

#include "host/geometry/cage/cage.h"

namespace kigata {

/// An edge, as the numbers of its two vertices.
using VertexPair = std::array<uint32_t, 2>;

/// A named set of the cage's edges, such as a user drew. It may branch, and may have several pieces.
struct FeatureLine {
  std::string name;
  std::vector<VertexPair> edges;
};

/// The cage must be a manifold. A crease is fully sharp whatever its sharpness.
struct Lattice {
  Cage cage;
  std::vector<FeatureLine> lines;

  /// The line of this name. If there is none, throws an InputError that lists the names.
  const FeatureLine& line(const std::string& name) const;

  /// A quad gives one patch, and any other face one for each of its corners.
  size_t patch_count() const;
};

/// The segments along each patch side in a tessellation, unless the user says otherwise.
inline constexpr uint32_t default_segments = 4;

/// The lattice's surface as triangles, without cracks. A closed lattice gives a closed manifold.
Mesh tessellate(const Lattice& lattice, uint32_t segments = default_segments);

/// Splits a line at its ends and branches into runs of vertices. A closed run ends with its first vertex.
std::vector<std::vector<uint32_t>> chains_of(const FeatureLine& line);

/// For each run of `chains_of(line)`, a polyline on the surface, with `default_segments` to an edge. `line`
/// must consist of the lattice's edges.
std::vector<std::vector<Vec3d>> curves_of(const Lattice& lattice, const FeatureLine& line);

/// Moves the line's curve on the surface by `offset`. The surface beside it follows by a share that falls
/// smoothly to nothing at `radius`.
void move_line(Lattice& lattice, const FeatureLine& line, Vec3d offset, double radius);

}  // namespace kigata
