// A greedy matching of triangles across their shared edges, cheapest first and never over a feature line
// (Takebe, sections 3.3.2 and 3.3.3). The test for a rectangle follows the thesis's prose, with which the
// indices in its equations 3.15 and 3.16 disagree.
//
// A greedy matching strands triangles. `Pairing::most` then looks for short augmenting paths, each of which
// breaks up to four pairs and makes one more than it broke.
#include "host/modelling/lattice_fit/pair_triangles.h"

#include <algorithm>
#include <numbers>

#include "host/modelling/lattice/anchors.h"

namespace kigata {
namespace {

constexpr uint32_t unpaired = CageTopology::none;

class Pairer {
 public:
  Pairer(const Cage& cage, std::span<const VertexPair> kept, Pairing pairing)
      : topology_(cage),
        points_(anchor_points(cage, topology_)),
        costs_(cage.corners.size(), INFINITY),
        diagonals_(cage.face_count(), unpaired) {
    std::vector<uint32_t> order;
    for (uint32_t edge = 0; edge < costs_.size(); ++edge) {
      if (topology_.twin(edge) > edge || tip(edge) == tip(topology_.twin(edge)) ||
          std::ranges::binary_search(kept, VertexPair{topology_.from(edge), topology_.to(edge)}))
        continue;
      costs_[edge] = costs_[topology_.twin(edge)] = cost_of(edge, pairing);
      if (costs_[edge] < INFINITY) order.push_back(edge);
    }
    std::ranges::stable_sort(order, {}, [&](uint32_t edge) { return costs_[edge]; });
    for (const uint32_t edge : order) {
      if (diagonals_[edge / 3] == unpaired && diagonals_[topology_.twin(edge) / 3] == unpaired) join(edge);
    }
    for (int trades = 1; pairing == Pairing::most && trades <= 4; ++trades) {
      for (uint32_t triangle = 0; triangle < diagonals_.size(); ++triangle) {
        std::vector<uint32_t> visited{triangle};
        if (diagonals_[triangle] == unpaired) find_partner(trades, visited);
      }
    }
  }

  Cage paired(const Cage& cage) const {
    Cage result{.points = cage.points, .creases = cage.creases, .space = cage.space, .tilts = cage.tilts};
    for (uint32_t triangle = 0; triangle < diagonals_.size(); ++triangle) {
      const uint32_t edge = diagonals_[triangle];
      if (edge == unpaired) {
        result.add_face(cage.face(triangle));
      } else if (topology_.leads(edge)) {
        result.add_face(
            std::array{topology_.from(edge), tip(topology_.twin(edge)), topology_.to(edge), tip(edge)});
      }
    }
    return result;
  }

 private:
  uint32_t tip(uint32_t edge) const { return topology_.from(topology_.previous(edge)); }

  double angle_at(uint32_t corner) const {
    const Vec3d here = points_[topology_.from(corner)];
    const Vec3d ahead = points_[topology_.to(corner)] - here;
    const Vec3d behind = points_[tip(corner)] - here;
    return std::atan2(length(cross(ahead, behind)), dot(ahead, behind));
  }

  Vec3d normal_at(uint32_t corner) const {
    return normalized(area_vector<double>(
        {points_[topology_.from(corner)], points_[topology_.to(corner)], points_[tip(corner)]}));
  }

  /// The cost of removing `edge`, which is infinite if the quad would be unacceptable. `tips` are the quad's
  /// angles opposite the edge, and `ends` those at its ends.
  double cost_of(uint32_t edge, Pairing pairing) const {
    constexpr double right = std::numbers::pi / 2;
    const uint32_t twin = topology_.twin(edge);
    const std::array tips{angle_at(topology_.previous(edge)), angle_at(topology_.previous(twin))};
    const std::array ends{angle_at(edge) + angle_at(topology_.next(twin)),
                          angle_at(twin) + angle_at(topology_.next(edge))};
    const double fold = 1 - dot(normal_at(edge), normal_at(twin));
    if (pairing == Pairing::rectangles) {
      const bool is_near_rectangle = std::abs(std::cos(tips[0])) + std::abs(std::cos(tips[1])) < 0.6 &&
                                     std::abs(ends[0] - ends[1]) < 0.5;
      return is_near_rectangle && fold < 0.5 ? fold : INFINITY;
    }
    double cost = 4 * fold;
    for (const double angle : {tips[0], tips[1], ends[0], ends[1]}) cost += (angle - right) * (angle - right);
    return std::max(ends[0], ends[1]) < 1.8 * right && fold < 1.2 ? cost : INFINITY;
  }

  void join(uint32_t edge) {
    diagonals_[edge / 3] = edge;
    diagonals_[topology_.twin(edge) / 3] = topology_.twin(edge);
  }

  /// Finds a partner for the last triangle in `visited`. It may take one from up to `trades` pairs in turn,
  /// if the triangle that is left over finds another.
  bool find_partner(int trades, std::vector<uint32_t>& visited) {
    const uint32_t triangle = visited.back();
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
      if (!(costs_[edge] < INFINITY)) continue;
      const uint32_t other = topology_.twin(edge) / 3;
      if (std::ranges::count(visited, other) > 0) continue;
      if (diagonals_[other] != unpaired) {
        visited.insert(visited.end(), {other, topology_.twin(diagonals_[other]) / 3});
        if (trades == 0 || !find_partner(trades - 1, visited)) continue;
      }
      join(edge);
      return true;
    }
    return false;
  }

  CageTopology topology_;
  std::vector<Vec3d> points_;
  std::vector<double> costs_;        ///< For each half-edge; infinite if it must stay.
  std::vector<uint32_t> diagonals_;  ///< For each triangle, its half-edge that goes, or `unpaired`.
};

}  // namespace

Cage pair_triangles(const Cage& cage, std::span<const VertexPair> kept, Pairing pairing) {
  return Pairer(cage, kept, pairing).paired(cage);
}

}  // namespace kigata
