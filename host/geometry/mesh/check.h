// The checker of Kigata's promise: a closed, outward 2-manifold, also after welding.
#pragma once

#include <cstddef>
#include <string>

#include "host/geometry/mesh/half_edges.h"

namespace kigata {

/// The places where a mesh is not a closed, consistently oriented 2-manifold.
struct Defects {
  size_t open_edges = 0;        ///< Edges with only one face.
  size_t tangled_edges = 0;     ///< Half-edges on an edge with three or more triangles, or two that disagree.
  size_t pinched_vertices = 0;  ///< Vertices at which separate sheets touch.

  bool is_closed() const { return open_edges == 0; }
  bool is_manifold() const { return tangled_edges == 0 && pinched_vertices == 0; }

  /// Such as "3 open edges, 1 pinched vertices"; empty if there are none.
  std::string describe() const;
};

/// Counts defects by the mesh's own vertex numbers, without welding. Pinched vertices are counted only if no
/// edge is tangled.
Defects find_defects(const HalfEdges& edges);

struct MeshCheck {
  Defects defects;
  size_t components = 0;
  int64_t euler_characteristic = 0;
  Measures measures;  ///< The volume means something only if the mesh is closed.

  bool keeps_promise() const { return defects.is_closed() && defects.is_manifold() && measures.volume > 0; }

  /// The number of handles and through holes, for a closed manifold.
  int64_t genus() const { return static_cast<int64_t>(components) - euler_characteristic / 2; }
};

/// Welds the mesh, as a 3D printer's slicer does, and checks the result. It does not look for triangles that
/// cross: see rays/crossings.h.
MeshCheck check_mesh(const Mesh& mesh);

}  // namespace kigata
