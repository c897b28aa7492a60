// The anchor of a lattice's vertex: the point of the rounded surface that stands for it, and the normal
// there.
//
// The point is P' in section 2.1.1 of Takebe, "Modeling Lattice with Tablet Interface".
#pragma once

#include "host/geometry/cage/topology.h"

namespace kigata {

struct Anchor {
  Vec3d point, normal;  ///< The normal is a unit vector.
};

/// A view of a cage's points with at most one of them displaced, for finite differences without a copy.
struct MovedPoints {
  const Cage& cage;
  uint32_t moved = CageTopology::none;
  Vec3d by{};

  Vec3d operator[](uint32_t vertex) const {
    return vertex == moved ? cage.points[vertex] + by : cage.points[vertex];
  }
};

/// The anchor of the vertex that `sector` lies round; `kind` must be that vertex's. It depends only on the
/// vertices of the sector's faces, and on the vertex's tilt. All sectors of a vertex give the same point, but
/// each has its own normal.
Anchor anchor_of(const CageTopology& topology, const MovedPoints& points, Sector sector, VertexKind kind);

/// The vertex at the far end of the sector's last edge.
uint32_t last_neighbour(const CageTopology& topology, Sector sector);

/// Each vertex's anchor point. Every vertex must be in a face.
std::vector<Vec3d> anchor_points(const Cage& cage, const CageTopology& topology);

/// Moves the cage's vertices so that their anchor points approach `wanted`, which has one point for each, in
/// `rounds` iterations.
void place_anchors(Cage& cage, const CageTopology& topology, std::span<const Vec3d> wanted, int rounds);

}  // namespace kigata
