// A segment of a tube is two bicubic patches, one for each half of its section, which meet along two seams.
// Each row of a patch's control points forms a U. At a seam the legs of the two Us are collinear and equally
// long, so the patches join with C1 continuity however the rings are placed (Ogihara and Kato, section 3.2).
// Neighbouring patches share their edges in the network, so the shell is closed. The paper leaves the end of
// an arm open; here one more patch caps each end.
#include "host/glasses/frame/tube.h"

#include "host/geometry/patches/tessellate.h"

namespace kigata {
namespace {

/// The control points of one half of a ring's oval; `side` is 1 or -1. A cubic reaches 3/4 of the height of
/// its U, so legs of 4/3 make it pass through the end of `across`.
Bezier half_of(const TubeRing& ring, double side) {
  const Vec3d seam = ring.through * side;
  const Vec3d out = ring.across * (side * 4 / 3);
  return {ring.centre + seam, ring.centre + seam + out, ring.centre - seam + out, ring.centre - seam};
}

class TubeBuilder {
 public:
  /// Reverses every `across` if the patches would otherwise face inwards.
  TubeBuilder(const Tube& tube, PatchNetwork& network) : tube_(tube), network_(network) {
    const TubeRing& first = tube_.rings[0];
    if (dot(cross(first.across, first.through), tube_.rings[1].centre - first.centre) > 0) return;
    for (TubeRing& ring : tube_.rings) ring.across = -ring.across;
  }

  void build() {
    const size_t last = tube_.rings.size() - 1;
    const Joint first = add_joint(0);
    Joint before = first;
    for (size_t ring = 0; ring < last; ring += 3) {
      const Joint after = tube_.is_loop && ring + 3 == last ? first : add_joint(ring + 3);
      add_bent_tube(ring, before, after);
      before = after;
    }
    if (tube_.is_loop) return;
    add_cap(before, last, last - 1);
    add_cap({first.seams, {backwards(first.halves[1]), backwards(first.halves[0])}}, 0, 1);
  }

 private:
  using Use = PatchNetwork::Use;
  using Side = PatchNetwork::Side;

  /// The vertices and edges where a segment ends.
  struct Joint {
    std::array<uint32_t, 2> seams;  ///< The vertex on each seam.
    std::array<Side, 2> halves;     ///< Each from its own seam to the other.
  };

  static Side backwards(const Side& side) {
    return {{side.storage[side.count - 1].opposite(), side.storage[0].opposite()}, side.count};
  }

  uint32_t add_vertex(Vec3d point) {
    network_.vertices.push_back(point);
    return static_cast<uint32_t>(network_.vertices.size() - 1);
  }

  Use add_edge(uint32_t from, uint32_t to, const Bezier& curve) {
    network_.edges.push_back({from, to, curve});
    return {static_cast<uint32_t>(network_.edges.size() - 1), false};
  }

  /// At an end each half is two edges, so that a cap has four sides.
  Joint add_joint(size_t ring) {
    const std::array curves{half_of(tube_.rings[ring], 1), half_of(tube_.rings[ring], -1)};
    Joint joint{{add_vertex(curves[0][0]), add_vertex(curves[1][0])}, {}};
    for (size_t i = 0; i < 2; ++i) {
      if (tube_.is_loop || ring % (tube_.rings.size() - 1) != 0) {
        joint.halves[i] = {{add_edge(joint.seams[i], joint.seams[1 - i], curves[i])}, 1};
        continue;
      }
      const uint32_t middle = add_vertex(point_on(curves[i], 0.5));
      joint.halves[i] = {{add_edge(joint.seams[i], middle, first_half(curves[i])),
                          add_edge(middle, joint.seams[1 - i], reversed(first_half(reversed(curves[i]))))},
                         2};
    }
    return joint;
  }

  void add_bent_tube(size_t ring, const Joint& before, const Joint& after) {
    std::array<GregoryPatch, 2> patches;
    std::array<Side, 2> seams{};
    for (size_t i = 0; i < 2; ++i) {
      std::array<Bezier, 4> net;
      for (size_t row = 0; row < 4; ++row) net[row] = half_of(tube_.rings[ring + row], i == 0 ? 1 : -1);
      patches[i] = GregoryPatch(net);
      seams[i] = {{add_edge(before.seams[i], after.seams[i], patches[i].side(0))}, 1};
    }
    for (size_t i = 0; i < 2; ++i)
      network_.faces.push_back(
          {patches[i], {seams[i], after.halves[i], backwards(seams[1 - i]), backwards(before.halves[i])}});
  }

  /// Closes the tube at `ring`, bulging away from the ring `neighbour`. The cap's border runs against the
  /// joint's halves, as that of a neighbouring face must.
  void add_cap(const Joint& joint, size_t ring, size_t neighbour) {
    const TubeRing& end = tube_.rings[ring];
    const Vec3d bulge = normalized(end.centre - tube_.rings[neighbour].centre) *
                        (tube_.dome * 2 * std::min(length(end.across), length(end.through)));
    std::array<Bezier, 4> net;
    std::array<Side, 4> sides{};
    for (size_t side = 0; side < 4; ++side) {
      const Use use = joint.halves[1 - side / 2].storage[1 - side % 2].opposite();
      const Bezier curve =
          use.is_reversed ? reversed(network_.edges[use.edge].curve) : network_.edges[use.edge].curve;
      sides[side] = {{use}, 1};
      for (size_t along = 0; along < 3; ++along) {
        const auto [i, j] = beside_side<size_t>(side, along, 0, 3);
        net[i][j] = curve[along];
      }
      const auto [i, j] = beside_side<size_t>(side, 1, 1, 3);
      net[i][j] = (curve[0] + end.centre) / 2 + bulge;
    }
    network_.faces.push_back({GregoryPatch(net), sides});
  }

  Tube tube_;
  PatchNetwork& network_;
};

}  // namespace

void add_tube(const Tube& tube, PatchNetwork& network) { TubeBuilder(tube, network).build(); }

Mesh mesh_of(std::span<const Tube> tubes, uint32_t segments) {
  PatchNetwork network;
  for (const Tube& tube : tubes) add_tube(tube, network);
  return tessellate_with_places(network, segments).mesh;
}

Tube mirrored(Tube tube) {
  for (TubeRing& ring : tube.rings) {
    for (Vec3d* vector : {&ring.centre, &ring.across, &ring.through}) vector->x = -vector->x;
  }
  return tube;
}

Tube straight_tube(const TubeRing& ring, Vec3d axis) {
  Tube tube;
  for (const double share : {0.0, 1.0 / 3, 2.0 / 3, 1.0})
    tube.rings.push_back({ring.centre + axis * share, ring.across, ring.through});
  return tube;
}

}  // namespace kigata
