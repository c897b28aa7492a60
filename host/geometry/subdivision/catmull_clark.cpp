// Each rule adds its weights to the current row of a sparse matrix. A rule that uses a new face point adds
// that face's own weights, scaled, so every row is in terms of the old points alone. An edge of sharpness
// below 1 blends the smooth rule with the sharp one, and each level lowers a finite sharpness by 1.
#include "host/geometry/subdivision/catmull_clark.h"

#include <numbers>

namespace kigata {
namespace {

class QuadRules {
 public:
  QuadRules(const CageTopology& topology, RowBuilder& rows) : topology_(topology), rows_(rows) {}

  /// Adds `weight` times the centroid of a corner's face.
  void face(uint32_t corner, float weight) {
    float sides = 1;
    for (uint32_t other = topology_.next(corner); other != corner; other = topology_.next(other)) ++sides;
    for (uint32_t other = corner, i = 0; i == 0 || other != corner; other = topology_.next(other), ++i)
      rows_.add(topology_.from(other), weight / sides);
  }

  /// A smooth edge's point is the mean of its ends and its two face points. A sharp edge's is its midpoint.
  void edge(uint32_t edge) {
    const float smooth = 1 - std::min(topology_.sharpness(edge), 1.0F);
    for (const uint32_t end : {topology_.from(edge), topology_.to(edge)}) rows_.add(end, 0.5F - smooth / 4);
    if (smooth == 0) return;
    for (const uint32_t side : {edge, topology_.twin(edge)}) face(side, smooth / 4);
  }

  /// Where creases fade out at this level, the rules before and after are blended by their mean sharpness.
  void vertex(uint32_t vertex) {
    float fading = 0;
    float count = 0;
    for (const uint32_t corner : topology_.corners_at(vertex)) {
      if (!topology_.is_sharp(corner) || topology_.sharpness(corner) > 1) continue;
      fading += topology_.sharpness(corner);
      ++count;
    }
    const float before = count > 0 ? fading / count : 1;
    vertex_by_rule(vertex, 0, before);
    if (before < 1) vertex_by_rule(vertex, 1, 1 - before);
  }

  /// A smooth vertex of valence n has the limit
  /// `(n^2 v + 4 sum(edge neighbours) + sum(diagonals)) / (n (n + 5))`. On a crease it is that of a cubic
  /// B-spline, with weights 1/6, 4/6 and 1/6.
  void limit(uint32_t vertex) {
    const std::span<const uint32_t> fan = topology_.corners_at(vertex);
    if (add_if_sharp(vertex, 0, 1, 1.0F / 6)) return;
    const auto n = static_cast<float>(fan.size());
    rows_.add(vertex, n / (n + 5));
    for (const uint32_t corner : fan) {
      rows_.add(topology_.to(corner), 4 / (n * (n + 5)));
      rows_.add(diagonal_of(corner), 1 / (n * (n + 5)));
    }
  }

  /// Adds two rows, from the eigenvectors of the subdivision matrix in Halstead, Kass and DeRose, "Efficient,
  /// Fair Interpolation using Catmull-Clark Surfaces". They vanish at valence 2, which takes differences
  /// instead.
  void smooth_tangents(Sector sector) {
    const float step = 2 * pi / static_cast<float>(sector.faces);
    const float gain = 1 + std::cos(step) + std::cos(step / 2) * std::sqrt(2 * (9 + std::cos(step)));
    for (const bool is_second : {false, true}) {
      const auto wave = [&](uint32_t i) {
        return std::cos(step * static_cast<float>(i) - (is_second ? pi / 2 : 0));
      };
      for (uint32_t i = 0, corner = sector.first; i < sector.faces; ++i, corner = topology_.turn(corner)) {
        if (sector.faces == 2) {
          rows_.add(is_second ? diagonal_of(corner) : topology_.to(corner), i == 0 ? 1 : -1);
        } else {
          rows_.add(topology_.to(corner), gain * wave(i));
          rows_.add(diagonal_of(corner), wave(i) + wave(i + 1));
        }
      }
      rows_.end_row();
    }
  }

  /// Along the sector's sharp edges, and across them.
  /// Biermann, Levin and Zorin, "Piecewise Smooth Subdivision Surfaces with Normal Control".
  void sharp_tangents(Sector sector) {
    const float step = pi / static_cast<float>(sector.faces);
    uint32_t last = 0;
    for (uint32_t i = 0, corner = sector.first; i < sector.faces; ++i, corner = topology_.turn(corner))
      last = topology_.from(topology_.previous(corner));
    rows_.add(topology_.to(sector.first), 1);
    rows_.add(last, -1);
    rows_.end_row();

    const float cosine = std::cos(step);
    const float at_ends = sector.faces == 1 ? 1 : -(1 + 2 * cosine) * std::sqrt((1 + cosine) / (1 - cosine));
    for (const uint32_t end : {topology_.to(sector.first), last}) rows_.add(end, at_ends);
    rows_.add(topology_.from(sector.first), sector.faces == 1 ? -2 : -4 * std::sin(step));
    for (uint32_t i = 0, corner = sector.first; i < sector.faces; ++i, corner = topology_.turn(corner)) {
      const float angle = step * static_cast<float>(i);
      rows_.add(topology_.to(corner), 4 * std::sin(angle));
      rows_.add(diagonal_of(corner), std::sin(angle) + std::sin(angle + step));
    }
    rows_.end_row();
  }

 private:
  static constexpr float pi = std::numbers::pi_v<float>;

  uint32_t diagonal_of(uint32_t corner) const { return topology_.to(topology_.next(corner)); }

  /// Adds the rule of a corner or a crease and returns true, if borders and edges sharper than `threshold`
  /// make the vertex one. A corner stays; a crease gives `neighbour_weight` to each neighbour along it.
  bool add_if_sharp(uint32_t vertex, float threshold, float weight, float neighbour_weight) {
    std::array<uint32_t, 2> ends{};
    size_t sharp = 0;
    for (const uint32_t corner : topology_.corners_at(vertex)) {
      if (topology_.sharpness(corner) > threshold) ends[sharp++ % 2] = topology_.to(corner);
      if (topology_.turn(corner) == CageTopology::none)
        ends[sharp++ % 2] = topology_.from(topology_.previous(corner));
    }
    if (sharp < 2) return false;
    const bool is_corner = sharp > 2 || topology_.corners_at(vertex).size() == 1;
    rows_.add(vertex, is_corner ? weight : weight * (1 - 2 * neighbour_weight));
    for (size_t i = 0; !is_corner && i < 2; ++i) rows_.add(ends[i], weight * neighbour_weight);
    return true;
  }

  void vertex_by_rule(uint32_t vertex, float threshold, float weight) {
    if (add_if_sharp(vertex, threshold, weight, 1.0F / 8)) return;
    const auto n = static_cast<float>(topology_.corners_at(vertex).size());
    rows_.add(vertex, weight * (n - 2) / n);
    for (const uint32_t corner : topology_.corners_at(vertex)) {
      rows_.add(topology_.to(corner), weight / (n * n));
      face(corner, weight / (n * n));
    }
  }

  const CageTopology& topology_;
  RowBuilder& rows_;
};

}  // namespace

Refinement refine(const Cage& cage, const CageTopology& topology) {
  RowBuilder rows;
  QuadRules rules(topology, rows);
  Cage finer{.space = cage.space};
  uint32_t count = 0;
  for (; count < topology.vertex_count(); ++count, rows.end_row()) rules.vertex(count);

  std::vector<uint32_t> middles(topology.corner_count());
  for (uint32_t edge = 0; edge < middles.size(); ++edge) {
    middles[edge] = topology.leads(edge) ? count++ : middles[topology.twin(edge)];
    if (!topology.leads(edge)) continue;
    rules.edge(edge);
    rows.end_row();
    const float sharpness = topology.sharpness(edge);
    if (sharpness <= 1 || topology.twin(edge) == CageTopology::none) continue;
    for (const uint32_t end : {topology.from(edge), topology.to(edge)})
      finer.creases.push_back({end, middles[edge], sharpness < Crease::for_ever ? sharpness - 1 : sharpness});
  }

  for (size_t face = 0; face < cage.face_count(); ++face, rows.end_row()) rules.face(cage.starts[face], 1);
  for (uint32_t corner = 0; corner < middles.size(); ++corner) {
    finer.add_face(std::array{topology.from(corner), middles[corner], count + topology.face(corner),
                              middles[topology.previous(corner)]});
  }
  SparseMatrix stencils = rows.finish();
  finer.points = apply_stencils(stencils, cage.points);
  return {std::move(finer), std::move(stencils)};
}

SparseMatrix limit_stencils(const CageTopology& topology) {
  RowBuilder rows;
  QuadRules rules(topology, rows);
  for (uint32_t vertex = 0; vertex < topology.vertex_count(); ++vertex, rows.end_row()) rules.limit(vertex);
  return rows.finish();
}

TangentStencils tangent_stencils(const CageTopology& topology) {
  RowBuilder rows;
  QuadRules rules(topology, rows);
  std::vector<uint32_t> vertices;
  for (uint32_t vertex = 0; vertex < topology.vertex_count(); ++vertex) {
    for (const Sector sector : topology.sectors(vertex)) {
      topology.kind(vertex) == VertexKind::smooth ? rules.smooth_tangents(sector)
                                                  : rules.sharp_tangents(sector);
      vertices.push_back(vertex);
    }
  }
  return {rows.finish(), std::move(vertices)};
}

}  // namespace kigata
