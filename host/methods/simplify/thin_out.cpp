// A round visits each triangle once and offers its shortest edge. The cost is that of Lindstrom and Turk,
// which needs nothing but the star, so no quadric or cost is stored, and an edge is looked at only when it
// will probably go.
//
// Why the order does not matter: the threshold is set so that more triangles have dearer edges than the
// finished mesh may keep. So the final threshold will be higher still, and whatever goes now would go anyway.
#include "host/methods/simplify/thin_out.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "host/methods/simplify/slabs.h"
#include "host/methods/simplify/star_shape.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The triangles that stay above the threshold, for each that the finished mesh may keep. Chosen by trial, as
/// are the next three.
constexpr double dear_per_kept = 2;

/// The dearest edges wait for a later round however many triangles there are, and so do sharp features.
constexpr double most_share = 0.9;

/// A slab is swept only if this share of its edges will go. Below it, ranking the edges is the faster way.
constexpr double least_share = 0.5;

/// With a bound on the error: the share of it by which one collapse may move the surface, as a root mean
/// square.
constexpr float error_share = 0.25F;

/// Rims, spikes and threads are left to quadrics that remember them. Step by step, they would wear away at no
/// cost.
constexpr float least_flatness = 0.7F;

class Thinner {
 public:
  Thinner(CollapseMesh& mesh, ThinningLimits limits, CollapseHistory* history)
      : mesh_(mesh), limits_(limits), history_(history), slabs_(mesh), tried_in_(mesh.vertex_count(), 0) {}

  /// False if too little could be done for another round to be worth its time.
  bool run_round() {
    const size_t before = slabs_.triangles().size();
    if (!is_worth_thinning(before, limits_.triangles)) return false;
    ++round_;
    std::vector<std::span<const uint32_t>> runs = slabs_.divide(SIZE_MAX);
    const std::vector<std::vector<float>> samples = sample_costs(runs);
    threshold_ = choose_threshold(samples);
    std::vector<std::span<const uint32_t>> chosen;
    size_t swept = 0;
    for (size_t i = 0; i < runs.size(); ++i) {
      const auto cheap = std::ranges::count_if(samples[i], [&](float cost) { return cost <= threshold_; });
      if (static_cast<double>(cheap) < least_share * static_cast<double>(samples[i].size())) continue;
      chosen.push_back(runs[i]);
      swept += runs[i].size();
    }
    parallel_tasks(chosen.size(), [&](size_t i) { sweep(chosen[i]); });
    slabs_.drop_gone();
    // A good round removes a third of what it sweeps.
    constexpr size_t least_yield_divisor = 8;
    return round_ < UINT8_MAX && before - slabs_.triangles().size() > swept / least_yield_divisor;
  }

 private:
  static constexpr uint32_t none = UINT32_MAX;

  struct Offer {
    Vec3f position;
    float cost;
  };

  /// The triangle's shortest edge, or `none` if that may not go in this round.
  uint32_t edge_to_offer(uint32_t triangle) const {
    const auto [a, b, c] = mesh_.triangle(triangle);
    const uint32_t edge =
        3 * triangle + index_of_least(dot(b - a, b - a), dot(c - b, c - b), dot(a - c, a - c));
    return std::max(tried_in_[mesh_.from(edge)], tried_in_[mesh_.to(edge)]) != round_ && mesh_.is_free(edge)
               ? edge
               : none;
  }

  Offer offer_for(const StarShape& shape) const {
    if (!(shape.flatness() >= least_flatness)) return {shape.middle(), INFINITY};
    const Quadric planes = shape.planes();
    const Vec3f position = shape.best_position(planes);
    const uint32_t edge = shape.star().edge;
    const float error = planes.at(position - shape.middle());
    const float most_distance = error_share * limits_.error;
    if (error > most_distance * most_distance * planes.weight()) return {position, INFINITY};
    return {position,
            error + planes.length_cost(mesh_.position(mesh_.to(edge)) - mesh_.position(mesh_.from(edge)))};
  }

  /// The costs of evenly spaced triangles of each run. Those that can offer no edge count as dear.
  std::vector<std::vector<float>> sample_costs(std::span<const std::span<const uint32_t>> runs) const {
    constexpr size_t samples_per_run = 100;
    constexpr size_t least_samples = 1000;
    const size_t stride =
        slabs_.triangles().size() / std::max(samples_per_run * runs.size(), least_samples) + 1;
    std::vector<std::vector<float>> samples(runs.size());
    parallel_tasks(runs.size(), [&](size_t run) {
      for (size_t i = 0; i < runs[run].size(); i += stride) {
        const uint32_t edge = edge_to_offer(runs[run][i]);
        Star star;
        const bool can_go = edge != none && mesh_.find_star(edge, {}, star) == StarSearch::found;
        const float cost = can_go ? offer_for(StarShape(mesh_, star)).cost : INFINITY;
        samples[run].push_back(std::isnan(cost) ? INFINITY : cost);
      }
    });
    return samples;
  }

  float choose_threshold(std::span<const std::vector<float>> samples) const {
    std::vector<float> costs;
    size_t count = 0;
    for (const std::vector<float>& some : samples) {
      std::ranges::copy_if(some, std::back_inserter(costs), [](float cost) { return std::isfinite(cost); });
      count += some.size();
    }
    if (costs.empty()) return -1;
    // Edges that cannot go at all, such as those by an open end, say nothing of the final threshold.
    const double candidates =
        static_cast<double>(slabs_.triangles().size() * costs.size()) / static_cast<double>(count);
    const double share =
        std::clamp(1 - dear_per_kept * static_cast<double>(limits_.triangles) / candidates, 0.0, most_share);
    const auto cut = costs.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(costs.size()));
    std::ranges::nth_element(costs, cut);
    return *cut;
  }

  [[gnu::flatten]] void sweep(std::span<const uint32_t> run) {
    const EdgeRange range = TriangleSlabs::range_of(run);
    for (size_t i = 0; i < run.size(); ++i) {
      prefetch_ahead(mesh_, run, i);
      const uint32_t triangle = run[i];
      if (mesh_.is_gone(triangle)) continue;
      const uint32_t edge = edge_to_offer(triangle);
      Star star;
      if (edge == none || mesh_.find_star(edge, range, star) != StarSearch::found) continue;
      const StarShape shape(mesh_, star);
      const Offer offer = offer_for(shape);
      // If this edge is too dear, so are most of the others at its start.
      tried_in_[mesh_.from(edge)] = round_;
      if (!(offer.cost <= threshold_) || !shape.survives(offer.position)) continue;
      const Collapse collapse{edge, mesh_.from(edge), offer.position};
      if (history_ != nullptr) history_->note(collapse);
      mesh_.collapse(collapse, star);
    }
  }

  CollapseMesh& mesh_;
  ThinningLimits limits_;
  CollapseHistory* history_;
  TriangleSlabs slabs_;
  HostBuffer<uint8_t>
      tried_in_;  ///< By vertex: the last round that tried to move it. Once a round keeps triangles even.
  uint8_t round_ = 0;
  float threshold_ = 0;
};

}  // namespace

bool is_worth_thinning(size_t now, size_t triangles) {
  return static_cast<double>(now) * (1 - least_share) >= dear_per_kept * static_cast<double>(triangles);
}

void thin_out(CollapseMesh& mesh, ThinningLimits limits, CollapseHistory* history, const Feedback& feedback) {
  Thinner thinner(mesh, limits, history);
  while (thinner.run_round()) feedback.progress("Simplifying", 0);
}

}  // namespace kigata
