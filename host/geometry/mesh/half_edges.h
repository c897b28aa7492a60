// Half-edge topology as flat arrays. Corner c of a mesh names the half-edge that starts there, so `next` and
// `face` are arithmetic, and only `twin` needs storing. Campagna, Kobbelt and Seidel, "Directed Edges: A
// Scalable Representation for Triangle Meshes".
//
// Which structure to use:
// - HalfEdges is the read-only adjacency of any triangle mesh, sound or not. LinkedMesh only bundles it with
//   its mesh and the defects that it shows.
// - EditableMesh and CollapseMesh copy its twins into a CornerTable, and keep them right as the mesh
//   changes. The first grows, by splits and flips on one thread. The second only shrinks, so its arrays never
//   move and many threads can collapse edges at once.
// - CageTopology is the read-only adjacency of polygons, for which `next` and `face` must be stored. It also
//   knows creases, and finds the edge between two vertices.
#pragma once

#include <cstdint>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct HalfEdges {
  static constexpr uint32_t border = UINT32_MAX;   ///< No other triangle has this edge.
  static constexpr uint32_t tangled = border - 1;  ///< Three or more have it, or two in the same direction.

  IndexLists vertex_corners;   ///< For each vertex: the corners at it, in rising order.
  HostBuffer<uint32_t> twins;  ///< For each half-edge: the opposite one, `border` or `tangled`.

  /// Whether an entry of `twins` is a half-edge, and not one of the two marks.
  static bool is_edge(uint32_t twin) { return twin < tangled; }
};

/// Finds the twins in parallel, by vertex numbers alone: vertices that merely coincide are not joined. The
/// edges of a triangle that repeats a vertex are `tangled`.
HalfEdges half_edges(const Mesh& mesh);

/// Whether the triangles at a vertex form one disc or half-disc.
bool is_one_fan(const HalfEdges& edges, uint32_t vertex);

/// Sets of triangles that shared vertices join.
struct Components {
  /// Each vertex's component, or `none` if it is in no triangle. Components are numbered in the order of
  /// their first vertices.
  HostBuffer<uint32_t> of_vertex;
  uint32_t count = 0;

  static constexpr uint32_t none = UINT32_MAX;
};

Components connected_components(const Mesh& mesh);

}  // namespace kigata
