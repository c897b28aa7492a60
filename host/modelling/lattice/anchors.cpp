// One step of Doo-Sabin subdivision gives a vertex one point in each of its faces. A smooth vertex's anchor
// is the mean of those points, weighted by the faces' areas (Takebe, section 2.1.1). Its normal is that of
// the polygon which they form, plus the vertex's tilt.
//
// On a crease the anchor is 3/4 of the vertex and 1/8 of each neighbour along the crease, as on a quadratic
// B-spline. It depends on neither side's faces, so the two sides meet. A corner stays where it is.
#include "host/modelling/lattice/anchors.h"

#include "host/geometry/primitives/directions.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// A corner's Doo-Sabin point, relative to its vertex, and twice its face's area vector.
struct CornerShape {
  Vec3d doo_sabin, area;
};

CornerShape shape_of(const CageTopology& topology, const MovedPoints& points, uint32_t corner) {
  const Vec3d here = points[topology.from(corner)];
  const Vec3d ahead = points[topology.to(corner)] - here;
  Vec3d behind = ahead;
  Vec3d sum = ahead;
  Vec3d area{};
  double sides = 2;
  for (uint32_t edge = topology.next(corner); topology.next(edge) != corner;
       edge = topology.next(edge), ++sides) {
    const Vec3d following = points[topology.to(edge)] - here;
    area += cross(behind, following);
    sum += behind = following;
  }
  return {(ahead + behind) / 8 + sum / (4 * sides), area};
}

Vec3d unit_or(Vec3d vector, Vec3d otherwise) { return length(vector) > 0 ? normalized(vector) : otherwise; }

}  // namespace

uint32_t last_neighbour(const CageTopology& topology, Sector sector) {
  uint32_t corner = sector.first;
  for (uint32_t i = 1; i < sector.faces; ++i) corner = topology.turn(corner);
  return topology.from(topology.previous(corner));
}

Anchor anchor_of(const CageTopology& topology, const MovedPoints& points, Sector sector, VertexKind kind) {
  const Vec3d here = points[topology.from(sector.first)];
  Vec3d offset{};
  Vec3d normal{};
  Vec3d small_face{};  // Twice the area of the face that the vertex becomes.
  Vec3d first{};
  Vec3d last{};
  double area = 0;
  for (uint32_t i = 0, corner = sector.first; i < sector.faces; ++i, corner = topology.turn(corner)) {
    const CornerShape shape = shape_of(topology, points, corner);
    offset += shape.doo_sabin * length(shape.area);
    area += length(shape.area);
    normal += shape.area;
    small_face += cross(last, shape.doo_sabin);
    last = shape.doo_sabin;
    if (i == 0) first = last;
  }
  if (kind == VertexKind::smooth && sector.faces > 2) normal = small_face + cross(last, first);
  normal = unit_or(normal, {0, 0, 1});
  if (kind == VertexKind::smooth && !points.cage.tilts.empty())
    normal = unit_or(normal + points.cage.tilts[topology.from(sector.first)], normal);
  if (kind == VertexKind::smooth) return {area > 0 ? here + offset / area : here, normal};
  if (kind == VertexKind::corner) return {here, normal};

  const Vec3d ahead = points[topology.to(sector.first)];
  const Vec3d behind = points[last_neighbour(topology, sector)];
  const Vec3d along = normalized(ahead - behind);
  return {here * 0.75 + (ahead + behind) / 8, unit_or(flattened(normal, along), perpendicular(along))};
}

std::vector<Vec3d> anchor_points(const Cage& cage, const CageTopology& topology) {
  std::vector<Vec3d> points(cage.points.size());
  parallel_for_heavy(points.size(), [&](size_t i) {
    const auto vertex = static_cast<uint32_t>(i);
    points[i] = anchor_of(topology, {cage}, topology.sectors(vertex)[0], topology.kind(vertex)).point;
  });
  return points;
}

/// A fixed-point iteration: each vertex moves by what its anchor still lacks. It converges because an
/// anchor's largest weight, over a half, is on its own vertex.
void place_anchors(Cage& cage, const CageTopology& topology, std::span<const Vec3d> wanted, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    const std::vector<Vec3d> reached = anchor_points(cage, topology);
    for (size_t i = 0; i < wanted.size(); ++i) cage.points[i] += wanted[i] - reached[i];
  }
}

}  // namespace kigata
