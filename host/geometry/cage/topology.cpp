// The corners are grouped by vertex with a counting sort, and each group is sorted by the vertex that its
// half-edge leads to. The half-edge from a to b, and so every twin, is then found by bisection in a's group.
#include "host/geometry/cage/topology.h"

#include <algorithm>
#include <numeric>

#include "host/base/feedback/errors.h"
#include "kernels/core/parallel.h"

namespace kigata {

CageTopology::CageTopology(const Cage& cage)
    : corners_(cage.corners.size()), fan_starts_(cage.points.size() + 1), fans_(cage.corners.size()) {
  parallel_for(cage.face_count(), [&](size_t face) {
    const uint32_t first = cage.starts[face];
    const uint32_t last = cage.starts[face + 1] - 1;
    for (uint32_t i = first; i <= last; ++i) {
      corners_[i] = {cage.corners[i],
                     static_cast<uint32_t>(face),
                     i == last ? first : i + 1,
                     i == first ? last : i - 1,
                     none,
                     0};
    }
  });
  sort_into_fans();
  parallel_for(corners_.size(), [&](size_t i) {
    const auto edge = static_cast<uint32_t>(i);
    corners_[edge].twin = half_edge(to(edge), from(edge));
    if (twin(edge) == none) corners_[edge].sharpness = Crease::for_ever;
  });
  for (const Crease& crease : cage.creases) {
    const uint32_t edge = edge_between(crease.from, crease.to);
    if (edge == none || twin(edge) == none) continue;
    corners_[edge].sharpness = corners_[twin(edge)].sharpness = std::min(crease.sharpness, Crease::for_ever);
  }
}

void CageTopology::sort_into_fans() {
  for (const Corner& corner : corners_) ++fan_starts_[corner.vertex];
  std::partial_sum(fan_starts_.begin(), fan_starts_.end(), fan_starts_.begin());
  for (uint32_t corner = 0; corner < corner_count(); ++corner) fans_[--fan_starts_[from(corner)]] = corner;
  parallel_for(vertex_count(), [&](size_t vertex) {
    std::sort(fans_.begin() + fan_starts_[vertex], fans_.begin() + fan_starts_[vertex + 1],
              [&](uint32_t a, uint32_t b) { return to(a) < to(b); });
  });
}

uint32_t CageTopology::half_edge(uint32_t start, uint32_t end) const {
  const std::span<const uint32_t> fan = corners_at(start);
  const auto found = std::ranges::lower_bound(fan, end, {}, [&](uint32_t edge) { return to(edge); });
  return found != fan.end() && to(*found) == end ? *found : none;
}

uint32_t CageTopology::edge_between(uint32_t a, uint32_t b) const {
  return std::max(a, b) < vertex_count() ? std::min(half_edge(a, b), half_edge(b, a)) : none;
}

std::vector<Sector> CageTopology::sectors(uint32_t vertex) const {
  const std::span<const uint32_t> fan = corners_at(vertex);
  const uint32_t first =
      std::ranges::max(fan, {}, [&](uint32_t edge) { return twin(edge) == none ? 2 : int{is_sharp(edge)}; });
  std::vector<Sector> found;
  uint32_t corner = first;
  for (size_t i = 0; i < fan.size() && corner != none && (i == 0 || corner != first); ++i) {
    if (i == 0 || is_sharp(corner)) found.push_back({corner, 0});
    ++found.back().faces;
    corner = turn(corner);
  }
  return found;
}

VertexKind CageTopology::kind(uint32_t vertex) const {
  int sharp = 0;
  for (const uint32_t corner : corners_at(vertex)) sharp += int{is_sharp(corner)} + int{turn(corner) == none};
  if (sharp < 2) return VertexKind::smooth;
  return sharp == 2 && corners_at(vertex).size() > 1 ? VertexKind::crease : VertexKind::corner;
}

Defects find_defects(const CageTopology& topology) {
  Defects defects;
  std::vector<uint32_t> last_visitor(topology.corner_count(), CageTopology::none);  // By face.
  for (uint32_t vertex = 0; vertex < topology.vertex_count(); ++vertex) {
    const std::span<const uint32_t> fan = topology.corners_at(vertex);
    size_t reached = 0;
    for (const Sector& sector : topology.sectors(vertex)) reached += sector.faces;
    bool is_pinched = reached != fan.size();
    for (size_t i = 0; i < fan.size(); ++i) {
      if (topology.twin(fan[i]) == CageTopology::none) ++defects.open_edges;
      if (i > 0 && topology.to(fan[i]) == topology.to(fan[i - 1])) ++defects.tangled_edges;
      if (std::exchange(last_visitor[topology.face(fan[i])], vertex) == vertex) is_pinched = true;
    }
    if (is_pinched) ++defects.pinched_vertices;
  }
  return defects;
}

void require_manifold(const Defects& defects) {
  if (defects.is_manifold()) return;
  throw InputError("it is no manifold: it has {}. 'kigata repair' makes one of it.", defects.describe());
}

}  // namespace kigata
