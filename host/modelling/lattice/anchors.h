// The surface point and normal that a vertex is rounded to, from one step of Doo and Sabin's subdivision.
#pragma once

#include "host/geometry/cage/topology.h"

namespace kigata {

struct Anchor {
  Vec3d point, normal;
};

/// A cage's points, with at most one of them moved.
struct MovedPoints {
  const Cage& cage;
  uint32_t moved = CageTopology::none;
  Vec3d by{};

  Vec3d operator[](uint32_t vertex) const {
    return vertex == moved ? cage.points[vertex] + by : cage.points[vertex];
  }
};

/// It depends on the vertices of the sector's faces alone.
Anchor anchor_of(const CageTopology& topology, const MovedPoints& points, Sector sector, VertexKind kind);

/// The neighbour along the sector's last edge.
uint32_t last_neighbour(const CageTopology& topology, Sector sector);

std::vector<Vec3d> anchor_points(const Cage& cage, const CageTopology& topology);

/// Moves the cage so that its anchors approach `wanted`.
void place_anchors(Cage& cage, const CageTopology& topology, std::span<const Vec3d> wanted, int rounds);

}  // namespace kigata
