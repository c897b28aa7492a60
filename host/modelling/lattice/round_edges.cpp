// Each edge becomes a cubic Bezier curve between the anchors of its ends (Takebe, section 2.1.1).
//
// Patches can be G1 at a vertex only if all its curves leave in one plane, and the thesis's tangents do not.
// So the tangents of each sector are projected onto the plane of its anchor's normal, and spread where they
// would fold a patch. A sharp edge has one tangent, which lies in the planes of both its sectors.
#include "host/geometry/primitives/directions.h"
#include "host/modelling/lattice/anchors.h"
#include "host/modelling/lattice/rounding.h"
#include "host/modelling/lattice/tangent_fan.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

class EdgeRounder {
 public:
  EdgeRounder(const Cage& cage, const CageTopology& topology)
      : topology_(topology),
        points_{cage},
        anchors_(anchor_points(cage, topology)),
        frames_(topology.corner_count()) {
    parallel_for_heavy(anchors_.size(), [&](size_t vertex) { frame_vertex(static_cast<uint32_t>(vertex)); });
  }

  PatchSide side_of(uint32_t edge) const {
    const CornerFrame& start = frames_[edge];
    const CornerFrame& end = frames_[topology_.next(edge)];
    const Vec3d first = anchors_[topology_.from(edge)];
    const Vec3d last = anchors_[topology_.to(edge)];
    return PatchSide::between(
        {first, first + handle(start.ahead, last - first), last + handle(end.behind, first - last), last},
        start.normal, end.normal);
  }

 private:
  /// A corner's normal, and its unit tangents along its own edge and back along the one before.
  struct CornerFrame {
    Vec3d normal, ahead, behind;
  };

  /// The offset of a cubic's inner control point from its end. Its length is that which best approximates a
  /// circular arc with this tangent and chord.
  static Vec3d handle(Vec3d tangent, Vec3d chord) {
    return tangent * (2 * length(chord) / (3 + 3 * std::max(dot(tangent, normalized(chord)), 0.0)));
  }

  void frame_vertex(uint32_t vertex) {
    const VertexKind kind = topology_.kind(vertex);
    const std::vector<Sector> sectors = topology_.sectors(vertex);
    std::vector<Vec3d> normals;
    normals.reserve(sectors.size());
    for (const Sector sector : sectors) normals.push_back(anchor_of(topology_, points_, sector, kind).normal);
    const std::vector<Vec3d> ends =
        kind == VertexKind::smooth ? std::vector<Vec3d>() : sharp_tangents(vertex, sectors, normals);

    for (size_t i = 0; i < sectors.size(); ++i) {
      std::vector<Vec3d> tangents = ideal_tangents(sectors[i]);
      if (!ends.empty()) {
        tangents.front() = ends[i];
        tangents.back() = ends[(i + 1) % ends.size()];
        normals[i] = normal_through(tangents.front(), tangents.back(), normals[i]);
      }
      arrange_fan(tangents, normals[i], ends.empty());
      for (uint32_t k = 0, corner = sectors[i].first; k < sectors[i].faces;
           ++k, corner = topology_.turn(corner))
        frames_[corner] = {normals[i], tangents[k], tangents[k + 1]};
    }
  }

  /// The directions to the neighbours' anchors: one for each face's first edge, and then the first again. The
  /// thesis aims at the edge's Doo-Sabin points instead, which makes curves wind where faces are uneven.
  std::vector<Vec3d> ideal_tangents(Sector sector) const {
    const uint32_t vertex = topology_.from(sector.first);
    std::vector<Vec3d> tangents;
    for (uint32_t k = 0, corner = sector.first; k < sector.faces; ++k, corner = topology_.turn(corner)) {
      tangents.push_back(anchors_[topology_.to(corner)] - anchors_[vertex]);
    }
    tangents.push_back(tangents[0]);
    return tangents;
  }

  /// The unit tangent of the sharp edge that starts each sector, and on a border also of the one that ends
  /// the last.
  std::vector<Vec3d> sharp_tangents(uint32_t vertex, std::span<const Sector> sectors,
                                    std::span<const Vec3d> normals) const {
    std::vector<Vec3d> ends;
    for (const Sector sector : sectors) ends.push_back(points_[topology_.to(sector.first)] - points_[vertex]);
    if (topology_.twin(sectors[0].first) == CageTopology::none)
      ends.push_back(points_[last_neighbour(topology_, sectors.back())] - points_[vertex]);
    if (topology_.kind(vertex) == VertexKind::crease) ends = {ends[0] - ends[1], ends[1] - ends[0]};
    for (Vec3d& end : ends) end = normalized(end);

    // A smooth sector lies in the plane of its two sharp edges. If they are nearly opposite, that plane may
    // be far from its faces, so they are made exactly opposite, which leaves it free.
    std::vector<bool> is_straightened(ends.size());
    for (size_t i = 0; i < sectors.size(); ++i) {
      const size_t j = (i + 1) % ends.size();
      if (sectors[i].faces == 1 || is_straightened[i] || is_straightened[j] || dot(ends[i], ends[j]) > -0.8 ||
          dot(normal_through(ends[i], ends[j], normals[i]), normals[i]) > 0.95)
        continue;
      ends[i] = normalized(ends[i] - ends[j]);
      ends[j] = -ends[i];
      is_straightened[i] = is_straightened[j] = true;
    }
    return ends;
  }

  /// The unit vector at right angles to `first` and `second` that is nearest to `preferred`.
  static Vec3d normal_through(Vec3d first, Vec3d second, Vec3d preferred) {
    const Vec3d normal = cross(first, second);
    if (length(normal) > 1e-7) return normalized(dot(normal, preferred) < 0 ? -normal : normal);
    const Vec3d flat = flattened(preferred, first);
    return length(flat) > 1e-7 ? normalized(flat) : perpendicular(first);
  }

  const CageTopology& topology_;
  MovedPoints points_;
  std::vector<Vec3d> anchors_;
  std::vector<CornerFrame> frames_;
};

}  // namespace

std::vector<PatchSide> round_edges(const Cage& cage, const CageTopology& topology) {
  const EdgeRounder rounder(cage, topology);
  std::vector<PatchSide> sides(topology.corner_count());
  parallel_for(sides.size(),
               [&](size_t edge) { sides[edge] = rounder.side_of(static_cast<uint32_t>(edge)); });
  return sides;
}

}  // namespace kigata
