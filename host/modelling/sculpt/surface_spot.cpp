// Subdivides only the faces round a vertex, moves to the nearest limit point beside it, and repeats. Each
// level halves the spacing at a constant cost. The result is the limit of a vertex at the deepest level, so
// it is exactly on the surface, also at creases and extraordinary vertices. Its weights are carried back
// through each level's stencils.
#include "host/modelling/sculpt/surface_spot.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace kigata {
namespace {

/// With the level of the samples, these divide an edge of the cage into 1,024.
constexpr int spot_levels = 9;

/// Adds the faces at any of `vertices`, and returns their vertices.
std::set<uint32_t> one_ring_more(const Cage& cage, const CageTopology& topology,
                                 const std::set<uint32_t>& vertices, std::set<uint32_t>& faces) {
  std::set<uint32_t> ring;
  for (const uint32_t vertex : vertices) {
    for (const uint32_t corner : topology.corners_at(vertex)) {
      faces.insert(topology.face(corner));
      ring.insert(cage.face(topology.face(corner)).begin(), cage.face(topology.face(corner)).end());
    }
  }
  return ring;
}

/// The two rings of quads round a vertex, as a cage of their own. Once subdivided, they have the right points
/// for three rings.
struct Neighbourhood {
  Neighbourhood(const Cage& whole, const CageTopology& topology, std::span<const Vec3d> points,
                uint32_t centre) {
    std::set<uint32_t> faces;
    const std::set<uint32_t> all =
        one_ring_more(whole, topology, one_ring_more(whole, topology, {centre}, faces), faces);
    originals.assign(all.begin(), all.end());
    for (const uint32_t vertex : originals) cage.points.push_back(points[vertex]);
    for (const uint32_t face : faces) {
      std::array<uint32_t, 4> quad{};
      for (uint32_t i = 0; i < 4; ++i) {
        const uint32_t edge = whole.starts[face] + i;
        quad[i] = number_of(topology.from(edge));
        if (topology.is_sharp(edge))
          cage.creases.push_back({quad[i], number_of(topology.to(edge)), topology.sharpness(edge)});
      }
      cage.add_face(quad);
    }
  }

  uint32_t number_of(uint32_t original) const {
    return static_cast<uint32_t>(std::ranges::lower_bound(originals, original) - originals.begin());
  }

  Cage cage;
  std::vector<uint32_t> originals;
};

/// Searches round the vertex `centre` through `levels` more subdivisions. The result's weights are those of
/// `whole`'s vertices.
SurfaceSpot descend(const Cage& whole, const CageTopology& topology, std::span<const Vec3d> points,
                    uint32_t centre, Vec3d pick, int levels) {
  const Neighbourhood near(whole, topology, points, centre);
  const SampledCage sampled(near.cage);
  const Cage& finer = sampled.finer.cage;
  const std::vector<Vec3d> limits = apply_stencils(sampled.limit, finer.points);
  std::set<uint32_t> faces;
  const uint32_t best =
      std::ranges::min(one_ring_more(finer, sampled.topology, {near.number_of(centre)}, faces), {},
                       [&](uint32_t vertex) { return length(limits[vertex] - pick); });
  SurfaceSpot spot{limits[best], 0, std::vector<double>(limits.size())};
  if (levels > 1) {
    spot = descend(finer, sampled.topology, finer.points, best, pick, levels - 1);
  } else {
    spot.weights[best] = 1;
    spot.weights = weights_before(sampled.limit, spot.weights, limits.size());
  }
  const std::vector<double> local =
      weights_before(sampled.finer.stencils, spot.weights, near.originals.size());
  spot.weights.assign(points.size(), 0);
  for (size_t i = 0; i < local.size(); ++i) spot.weights[near.originals[i]] = local[i];
  spot.sample = centre;
  return spot;
}

}  // namespace

SurfaceSpot find_spot(const SampledCage& cage, std::span<const Vec3d> points, std::span<const Vec3d> samples,
                      Vec3d pick) {
  // The nearest sample may be on the far side of a thin part, or a long way along a narrow face.
  std::array<std::pair<double, uint32_t>, 4> starts;
  starts.fill({INFINITY, 0});
  for (uint32_t i = 0; i < samples.size(); ++i) {
    if (const std::pair entry{dot(samples[i] - pick, samples[i] - pick), i}; entry < starts.back()) {
      starts.back() = entry;
      std::ranges::sort(starts);
    }
  }
  const std::vector<Vec3d> finer = apply_stencils(cage.finer.stencils, points);
  const auto from = [&](uint32_t start, int levels) {
    return descend(cage.finer.cage, cage.topology, finer, start, pick, levels);
  };
  for (auto& [distance, start] : starts) distance = length(from(start, 3).point - pick);
  SurfaceSpot spot = from(std::ranges::min(starts).second, spot_levels);
  spot.weights = weights_before(cage.finer.stencils, spot.weights, cage.vertices);
  return spot;
}

}  // namespace kigata
