// Half-edge topology as flat arrays. Corner c of a mesh names the half-edge that starts there, so `next` and
// `face` are arithmetic, and only `twin` needs storing.
#pragma once

#include <cstdint>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

struct HalfEdges {
  static constexpr uint32_t border = UINT32_MAX;   ///< No other triangle has this edge.
  static constexpr uint32_t tangled = border - 1;  ///< Three or more have it, or two in the same direction.

  IndexLists vertex_corners;
  HostBuffer<uint32_t> twins;  ///< For each half-edge: the opposite one, `border` or `tangled`.

  static bool is_edge(uint32_t twin) { return twin < tangled; }
};

/// Built in parallel. The edges of a triangle that repeats a vertex are `tangled`.
HalfEdges half_edges(const Mesh& mesh);

/// Whether the triangles at a vertex form one disc or half-disc.
bool is_one_fan(const HalfEdges& edges, uint32_t vertex);

/// Sets of triangles that shared vertices join.
struct Components {
  HostBuffer<uint32_t>
      of_vertex;  ///< Numbered in the order of their first vertices; `none` for a loose vertex.
  uint32_t count = 0;

  static constexpr uint32_t none = UINT32_MAX;
};

Components connected_components(const Mesh& mesh);

}  // namespace kigata
