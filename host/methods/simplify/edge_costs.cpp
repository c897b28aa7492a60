#include "host/methods/simplify/edge_costs.h"

#include <algorithm>
#include <vector>

namespace kigata {

EdgeCosts::EdgeCosts(const CollapseMesh& mesh, const CollapseMetric& metric)
    : mesh_(mesh),
      metric_(metric),
      costs_(mesh.corner_count()),
      last_round_(mesh.vertex_count(), Change::moved),
      this_round_(mesh.vertex_count(), Change::none) {}

float EdgeCosts::fresh_cost(uint32_t edge) const {
  if (mesh_.is_free(edge)) return metric_.least_cost(mesh_, edge);
  float cost = blocked;
  if (mesh_.can_remove(mesh_.from(edge), edge))
    cost = metric_.cost_at(mesh_, edge, mesh_.position(mesh_.to(edge)));
  if (mesh_.can_remove(mesh_.to(edge), edge))
    cost = std::min(cost, metric_.cost_at(mesh_, edge, mesh_.position(mesh_.from(edge))));
  return cost;
}

float EdgeCosts::threshold_for(size_t wanted, std::span<const uint32_t> triangles) const {
  constexpr size_t sampled_corners = 1000;
  // Not a multiple of three, so that it visits all three corners of triangles.
  const size_t stride = triangles.size() / sampled_corners * 3 + 1;
  std::vector<float> costs;
  for (size_t i = 0; i < 3 * triangles.size(); i += stride) {
    const auto edge = static_cast<uint32_t>(size_t{3} * triangles[i / 3] + i % 3);
    if (mesh_.twin(edge) < edge) continue;
    if (const float cost = current_cost(edge); cost < blocked) costs.push_back(cost);
  }
  if (wanted / stride >= costs.size()) return std::numeric_limits<float>::max();
  const auto cut = costs.begin() + static_cast<ptrdiff_t>(wanted / stride);
  std::ranges::nth_element(costs, cut);
  return *cut;
}

void EdgeCosts::note_collapse(const Collapse& collapse, const Star& star) {
  for (const Star::Wedge& wedge : star.wedges()) {
    std::atomic_ref(this_round_[wedge.next])
        .store(std::max(now(wedge.next), Change::neighbour_moved), std::memory_order_relaxed);
  }
  this_round_[collapse.kept] = Change::moved;
}

void EdgeCosts::end_round() {
  std::swap(last_round_, this_round_);
  std::ranges::fill(this_round_, Change::none);
}

}  // namespace kigata
