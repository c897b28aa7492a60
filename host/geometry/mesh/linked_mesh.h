#pragma once

#include "host/geometry/mesh/check.h"

namespace kigata {

/// A mesh made ready for work on its topology.
struct LinkedMesh {
  Mesh mesh;
  HalfEdges edges;
  Defects defects;
};

/// A closed manifold stays as it is. Any other mesh is welded first, which joins the seams that files leave
/// between triangles, and loses its triangles that have a vertex twice.
LinkedMesh link_triangles(const Mesh& mesh);

Mesh without_collapsed_triangles(const Mesh& mesh);

}  // namespace kigata
