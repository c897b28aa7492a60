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

Refinement refine(const Cage& cage, const CageTopology& topology);

// These are for a cage of quads, and take any crease that is left as sharp for ever.
SparseMatrix limit_stencils(const CageTopology& topology);

/// Two tangents for each sector of each vertex.
struct TangentStencils {
  SparseMatrix rows;
  std::vector<uint32_t> vertices;  ///< By sector.
};

TangentStencils tangent_stencils(const CageTopology& topology);

}  // namespace kigata
