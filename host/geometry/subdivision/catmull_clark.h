// One level of Catmull-Clark subdivision, and the limit surface, as stencils: rows of weights on a cage's
// points.
//
// Catmull and Clark, "Recursively Generated B-Spline Surfaces on Arbitrary Topological Meshes", with the
// creases of DeRose, Kass and Truong, "Subdivision Surfaces in Character Animation".
#pragma once

#include "host/geometry/cage/topology.h"
#include "host/geometry/subdivision/stencils.h"

namespace kigata {

struct Refinement {
  /// The old vertices, then one for each leading half-edge, then one for each face. Each old corner has
  /// become a quad that starts at its vertex.
  Cage cage;
  SparseMatrix stencils;  ///< From the old points to the new.
};

/// Subdivides once. The cage must be a manifold with every vertex in a face, and `topology` must be its own.
Refinement refine(const Cage& cage, const CageTopology& topology);

/// Returns the weights that take each vertex to its point on the limit surface. The cage must be all quads,
/// as it is after one level, and any crease that is left is taken as sharp for ever.
SparseMatrix limit_stencils(const CageTopology& topology);

/// Rows 2i and 2i + 1 give two tangents of the limit surface in sector i. Their cross product points outward.
struct TangentStencils {
  SparseMatrix rows;
  std::vector<uint32_t> vertices;  ///< The vertex of each sector.
};

/// Covers every sector of every vertex, on the same conditions as `limit_stencils`.
TangentStencils tangent_stencils(const CageTopology& topology);

}  // namespace kigata
