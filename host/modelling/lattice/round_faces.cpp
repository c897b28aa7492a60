// Fills each face's curves with bicubic Gregory patches (Takebe, section 2.1.2). A quad takes one. Any other
// face is first split into quads by "spokes": curves from the midpoints of its sides to a central point, the
// "hub". The patches on both sides of a smooth curve are built on the same tangent planes along it, so they
// join with G1 continuity.
#include "host/modelling/lattice/rounding.h"
#include "host/modelling/lattice/tangent_fan.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The curves from each side's midpoint to the hub. On a quadratic surface, the tangents at a spoke's two
/// ends meet halfway along it, at its apex, which thus lies in the hub's tangent plane. So the mean of the
/// apexes is taken as the hub, and their plane as its tangent plane.
std::vector<PatchSide> spokes_of(std::span<const PatchSide> sides) {
  const auto count = static_cast<double>(sides.size());
  Vec3d centre{};
  for (const PatchSide& side : sides) centre += point_on(side.curve, 0.5) / count;

  std::vector<Vec3d> middles, normals, apexes;
  Vec3d hub{};
  for (const PatchSide& side : sides) {
    const Vec3d middle = middles.emplace_back(point_on(side.curve, 0.5));
    const Vec3d along = normalized(tangent_of(side.curve, 0.5));
    const Vec3d normal = normals.emplace_back(normalized(cross(along, side.across[0] + side.across[2])));
    const Vec3d inwards = cross(normal, along);
    const Vec3d halfway = (centre - middle) / 2;
    hub += apexes.emplace_back(middle + along * dot(halfway, along) +
                               inwards * std::max(dot(halfway, inwards), length(halfway) / 8)) /
           count;
  }

  std::vector<Vec3d> tangents;
  for (size_t i = 0; i <= sides.size(); ++i) tangents.push_back(apexes[i % sides.size()] - hub);
  Vec3d normal{};
  Vec3d mean_normal{};
  for (size_t i = 0; i < sides.size(); ++i) {
    normal += cross(tangents[i], tangents[i + 1]);
    mean_normal += normals[i];
  }
  normal = normalized(dot(normalized(normal), normalized(mean_normal)) > 0.5 ? normal : mean_normal);
  arrange_fan(tangents, normal, true);

  std::vector<PatchSide> spokes;
  for (size_t i = 0; i < sides.size(); ++i) {
    // A much shorter handle would magnify the rest of the curve in the patches beside it.
    const double handle = length(hub - middles[i]) / 3;
    const Bezier curve{middles[i], middles[i] + normalized(apexes[i] - middles[i]) * handle,
                       hub + tangents[i] * handle, hub};
    spokes.push_back(PatchSide::between(curve, normals[i], normal));
  }
  return spokes;
}

class NetworkBuilder {
 public:
  NetworkBuilder(const Cage& cage, const CageTopology& topology)
      : cage_(cage), topology_(topology), sides_(round_edges(cage, topology)), uses_(sides_.size()) {
    network_.space = cage.space;
    network_.vertices.resize(cage.points.size());
    for (uint32_t edge = 0; edge < sides_.size(); ++edge) {
      network_.vertices[topology.from(edge)] = sides_[edge].curve[0];
      if (topology.leads(edge)) add_edge(edge);
    }
  }

  PatchNetwork finish() {
    std::vector<FirstIndices> firsts{{network_.vertices.size(), network_.edges.size(), 0}};
    for (size_t face = 0; face < cage_.face_count(); ++face) {
      const size_t sides = cage_.face(face).size();
      const auto [hub, spoke, patch] = firsts.back();
      firsts.push_back(sides == 4 ? FirstIndices{hub, spoke, patch + 1}
                                  : FirstIndices{hub + 1, spoke + sides, patch + sides});
    }
    network_.vertices.resize(firsts.back().hub);
    network_.edges.resize(firsts.back().spoke);
    network_.faces.resize(firsts.back().patch);
    parallel_for_heavy(cage_.face_count(), [&](size_t face) {
      const uint32_t c = cage_.starts[face];
      if (cage_.face(face).size() != 4) {
        add_split_face(face, firsts[face]);
        return;
      }
      network_.faces[firsts[face].patch] = {
          GregoryPatch(std::array{sides_[c], sides_[c + 1], sides_[c + 2], sides_[c + 3]}),
          {uses_[c], uses_[c + 1], uses_[c + 2], uses_[c + 3]}};
    });
    return std::move(network_);
  }

 private:
  using Use = PatchNetwork::Use;

  /// Where a face's vertex, edges and patches start in the network, so that faces can be filled in parallel.
  struct FirstIndices {
    size_t hub, spoke, patch;
  };

  bool is_in_split_face(uint32_t edge) const {
    return edge != CageTopology::none && cage_.face(topology_.face(edge)).size() != 4;
  }

  /// Adds a cage edge's curve: in two halves if a spoke ends at its midpoint.
  void add_edge(uint32_t edge) {
    const Bezier& curve = sides_[edge].curve;
    const uint32_t twin = topology_.twin(edge);
    const Use first{static_cast<uint32_t>(network_.edges.size()), false};
    const Use second{first.edge + 1, true};
    if (is_in_split_face(edge) || is_in_split_face(twin)) {
      const auto middle = static_cast<uint32_t>(network_.vertices.size());
      network_.vertices.push_back(point_on(curve, 0.5));
      network_.edges.push_back({topology_.from(edge), middle, first_half(curve)});
      network_.edges.push_back({topology_.to(edge), middle, first_half(reversed(curve))});
      uses_[edge] = {{first, second}, 2};
      if (twin != CageTopology::none) uses_[twin] = {{second.opposite(), first.opposite()}, 2};
    } else {
      network_.edges.push_back({topology_.from(edge), topology_.to(edge), curve});
      uses_[edge] = {{first}, 1};
      if (twin != CageTopology::none) uses_[twin] = {{first.opposite()}, 1};
    }
  }

  void add_split_face(size_t face, FirstIndices firsts) {
    const uint32_t start = cage_.starts[face];
    const std::span<const PatchSide> sides = std::span(sides_).subspan(start, cage_.face(face).size());
    const std::vector<PatchSide> spokes = spokes_of(sides);
    network_.vertices[firsts.hub] = spokes[0].curve[3];
    const auto alone = [](Use use) { return PatchNetwork::Side{{use}, 1}; };
    const auto spoke = [&](size_t i) { return Use{static_cast<uint32_t>(firsts.spoke + i), false}; };
    for (size_t i = 0, before = sides.size() - 1; i < sides.size(); before = i++) {
      const auto [to_middle, from_middle] = uses_[start + i].storage;
      network_.edges[firsts.spoke + i] = {network_.start_of(from_middle), static_cast<uint32_t>(firsts.hub),
                                          spokes[i].curve};
      network_.faces[firsts.patch + i] = {
          GregoryPatch(std::array{sides[i].first_half(), spokes[i], spokes[before].opposite(),
                                  sides[before].second_half()}),
          {alone(to_middle), alone(spoke(i)), alone(spoke(before).opposite()),
           alone(uses_[start + before].storage[1])}};
    }
  }

  const Cage& cage_;
  const CageTopology& topology_;
  std::vector<PatchSide> sides_;
  std::vector<PatchNetwork::Side> uses_;  ///< The network's edges along each half-edge of the cage.
  PatchNetwork network_;
};

}  // namespace

PatchNetwork round_cage(const Cage& cage, const CageTopology& topology) {
  return NetworkBuilder(cage, topology).finish();
}

}  // namespace kigata
