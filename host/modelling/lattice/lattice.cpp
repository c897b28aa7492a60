#include "host/modelling/lattice/lattice.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/base/feedback/errors.h"
#include "host/base/text/text.h"
#include "host/geometry/cage/falloff.h"
#include "host/geometry/patches/tessellate.h"
#include "host/modelling/lattice/anchors.h"
#include "host/modelling/lattice/rounding.h"

namespace kigata {

const FeatureLine& Lattice::line(const std::string& name) const {
  const auto found = std::ranges::find(lines, name, &FeatureLine::name);
  if (found != lines.end()) return *found;
  std::string names;
  for (const FeatureLine& other : lines)
    names += fmt::format("{}'{}'", names.empty() ? "" : ", ", other.name);
  throw InputError("it has no feature line '{}'. {}", printable(name),
                   lines.empty() ? "Draw one with 'kigata lattice --features'." : "It has " + names + ".");
}

size_t Lattice::patch_count() const {
  size_t count = 0;
  for (size_t i = 0; i < cage.face_count(); ++i) count += cage.face(i).size() == 4 ? 1 : cage.face(i).size();
  return count;
}

Mesh tessellate(const Lattice& lattice, uint32_t segments) {
  return tessellate(round_cage(lattice.cage, CageTopology(lattice.cage)), segments);
}

std::vector<std::vector<uint32_t>> chains_of(const FeatureLine& line) {
  std::map<uint32_t, std::vector<uint32_t>> links;
  for (const auto& [a, b] : line.edges) {
    links[a].push_back(b);
    links[b].push_back(a);
  }
  std::map<uint32_t, std::vector<uint32_t>> unused = links;
  std::vector<std::vector<uint32_t>> chains;
  // Runs start at ends and branches first. The edges that are then left form plain loops.
  for (const bool takes_loops : {false, true}) {
    for (const auto& [start, others] : links) {
      while ((takes_loops || others.size() != 2) && !unused[start].empty()) {
        std::vector<uint32_t>& chain = chains.emplace_back(1, start);
        do {
          const uint32_t here = chain.back();
          chain.push_back(unused[here].back());
          unused[here].pop_back();
          std::erase(unused[chain.back()], here);
        } while (links.at(chain.back()).size() == 2 && !unused[chain.back()].empty());
      }
    }
  }
  return chains;
}

std::vector<std::vector<Vec3d>> curves_of(const Lattice& lattice, const FeatureLine& line) {
  const CageTopology topology(lattice.cage);
  const std::vector<PatchSide> sides = round_edges(lattice.cage, topology);
  std::vector<std::vector<Vec3d>> curves;
  for (const std::vector<uint32_t>& chain : chains_of(line)) {
    std::vector<Vec3d>& points = curves.emplace_back();
    for (size_t i = 1; i < chain.size(); ++i) {
      const uint32_t edge = topology.edge_between(chain[i - 1], chain[i]);
      const Bezier curve = topology.to(edge) == chain[i] ? sides[edge].curve : reversed(sides[edge].curve);
      for (uint32_t step = i == 1 ? 0 : 1; step <= default_segments; ++step)
        points.push_back(point_on(curve, static_cast<double>(step) / default_segments));
    }
  }
  return curves;
}

void move_line(Lattice& lattice, const FeatureLine& line, Vec3d offset, double radius) {
  const CageTopology topology(lattice.cage);
  std::vector<Vec3d> wanted = anchor_points(lattice.cage, topology);
  std::vector<Source> sources;
  for (const VertexPair& edge : line.edges) {
    for (const uint32_t vertex : edge) sources.push_back({vertex, wanted[vertex]});
  }
  const std::vector<double> shares = falloff(topology, wanted, sources, radius);
  for (size_t i = 0; i < wanted.size(); ++i) {
    wanted[i] += offset * shares[i];
    lattice.cage.points[i] += offset * shares[i];
  }
  place_anchors(lattice.cage, topology, wanted, 40);
}

}  // namespace kigata
