// A surface of Gregory patches with its connectivity, as a boundary representation: shared vertices and edges
// are stored once, so that tessellation and export leave no cracks.
#pragma once

#include <cstdint>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/geometry/patches/gregory_patch.h"

namespace kigata {

/// Patches, and the edges and vertices that they share.
struct PatchNetwork {
  struct Edge {
    uint32_t from, to;
    Bezier curve;
  };

  /// An edge as one face runs along it: a half-edge.
  struct Use {
    uint32_t edge;
    bool is_reversed;

    Use opposite() const { return {edge, !is_reversed}; }
  };

  /// One edge, or two halves where the side meets two patches.
  struct Side {
    std::array<Use, 2> storage;
    uint32_t count;

    std::span<const Use> uses() const { return {storage.data(), count}; }
  };

  struct Face {
    GregoryPatch patch;
    std::array<Side, 4> sides;
  };

  std::vector<Vec3d> vertices;
  std::vector<Edge> edges;
  std::vector<Face> faces;
  Space space = Space::unknown;

  uint32_t start_of(Use use) const { return use.is_reversed ? edges[use.edge].to : edges[use.edge].from; }
};

}  // namespace kigata
