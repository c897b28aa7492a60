// The first step of most work on a mesh from outside: joining its triangles up, and finding what is wrong
// with it.
#pragma once

#include "host/geometry/mesh/check.h"

namespace kigata {

/// A mesh with its half-edges, and the defects that they show.
struct LinkedMesh {
  Mesh mesh;
  HalfEdges edges;
  Defects defects;
};

/// A closed manifold stays as it is, and shares its arrays with the result. Any other mesh is welded first,
/// which joins the seams that files leave between triangles, and loses its triangles that have a vertex
/// twice; so its vertices are renumbered. Throws InputError if no triangle is then left.
LinkedMesh link_triangles(const Mesh& mesh);

/// Drops the triangles that have a vertex twice, as `keep_triangles` would.
Mesh without_collapsed_triangles(const Mesh& mesh);

}  // namespace kigata
