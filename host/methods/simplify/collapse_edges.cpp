// Works in rounds. Each sets a threshold that the cheapest share of the edges meet, and sweeps through the
// triangles in the order of memory, collapsing those edges unless the round has already changed them.
#include "host/methods/simplify/collapse_edges.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/methods/simplify/edge_costs.h"
#include "host/methods/simplify/slabs.h"
#include "host/methods/simplify/star_shape.h"
#include "kernels/core/parallel.h"

namespace kigata {

namespace {

/// One thread's share of a round.
struct Sweep {
  std::span<const uint32_t> triangles;
  size_t quota = 0;  ///< The number of triangles to remove.

  size_t removed = 0;
  size_t candidates = 0;           ///< Edges under the threshold.
  size_t on_seams = 0;             ///< Those of them whose star left the range.
  std::vector<Collapse> proposed;  ///< With a referee, collapses wait for its verdict.
};

class Collapser {
 public:
  Collapser(CollapseMesh& mesh, CollapseMetric& metric, const CollapseOptions& options)
      : mesh_(mesh),
        metric_(metric),
        stops_when_slow_(options.stops_when_slow),
        history_(options.history),
        referee_(options.referee),
        seams_(options.seams),
        costs_(mesh, metric),
        slabs_(mesh),
        is_claimed_(referee_ == nullptr ? 0 : mesh.vertex_count()) {}

  size_t triangles_left() const {
    return seams_ != nullptr ? seams_->count_in_solids(slabs_.triangles()) : slabs_.triangles().size();
  }

  /// Removes up to `excess` triangles, or one more. False if there is no use in another round.
  bool run_round(size_t excess) {
    const size_t size = slabs_.triangles().size();
    // Both sides lose a triangle of a shared wall.
    if (seams_ != nullptr) excess = std::max<size_t>(excess * size / triangles_left(), 1);
    // Near the goal the threshold follows what is left to do, but has a floor, or the last rounds would
    // crawl.
    constexpr size_t least_share_divisor = 50;
    // About a quarter of the edges. Fewer would take more rounds, and be hardly more accurate.
    const size_t wanted = std::min(size * 2 / 5, std::max(excess * 3 / 4, size / least_share_divisor));
    threshold_ = costs_.threshold_for(wanted, slabs_.triangles());
    std::vector<Sweep> sweeps = plan_sweeps(excess);
    std::ranges::fill(is_claimed_, 0);
    parallel_tasks(sweeps.size(), [&](size_t i) { run(sweeps[i]); });

    Sweep all;
    for (const Sweep& sweep : sweeps) {
      all.candidates += sweep.candidates;
      all.on_seams += sweep.on_seams;
      all.proposed.insert(all.proposed.end(), sweep.proposed.begin(), sweep.proposed.end());
    }
    make_allowed(all.proposed);
    const bool has_shortened_seams = seams_ != nullptr && shorten_seams(excess);
    costs_.end_round();
    slabs_.drop_gone();
    are_seams_crowded_ = 3 * all.on_seams > all.candidates;
    constexpr size_t slow_divisor = 25;
    if (stops_when_slow_ && size - slabs_.triangles().size() < size / slow_divisor) return false;
    return all.candidates > 0 || has_shortened_seams;
  }

 private:
  std::vector<Sweep> plan_sweeps(size_t excess) {
    constexpr size_t least_quota = 64;
    const std::vector<std::span<const uint32_t>> runs =
        slabs_.divide(are_seams_crowded_ || !metric_.is_local() ? 1 : excess / least_quota);
    if (runs.size() == 1) return {{runs[0], excess}};
    std::vector<Sweep> sweeps;
    sweeps.reserve(runs.size());
    // Rounded down to even, because a last collapse may take two.
    for (const auto run : runs)
      sweeps.push_back({run, excess * run.size() / slabs_.triangles().size() / 2 * 2});
    return sweeps;
  }

  void run(Sweep& sweep) {
    const EdgeRange range = TriangleSlabs::range_of(sweep.triangles);
    for (size_t i = 0; i < sweep.triangles.size(); ++i) {
      prefetch_ahead(mesh_, sweep.triangles, i);
      const uint32_t triangle = sweep.triangles[i];
      if (mesh_.is_gone(triangle)) continue;
      uint32_t cheapest = 0;
      float least = EdgeCosts::blocked;
      for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; ++edge) {
        if (mesh_.twin(edge) < edge) continue;
        if (const float cost = costs_.update(edge); cost < least) {
          least = cost;
          cheapest = edge;
        }
      }
      if (least <= threshold_) try_collapse(cheapest, range, sweep);
    }
  }

  void try_collapse(uint32_t edge, EdgeRange range, Sweep& sweep) {
    ++sweep.candidates;
    if (sweep.removed >= sweep.quota) return;
    if (referee_ != nullptr && is_claimed(mesh_.from(edge)) + is_claimed(mesh_.to(edge)) > 0) return;
    Star star;
    StarSearch search = mesh_.find_star(edge, range, star);
    if (search == StarSearch::found && seams_ != nullptr && !seams_->allows(star))
      search = StarSearch::changes_topology;
    if (search == StarSearch::out_of_range) ++sweep.on_seams;
    if (search == StarSearch::changes_topology) costs_.postpone(edge, EdgeCosts::blocked);
    if (search != StarSearch::found) return;
    const std::optional<Collapse> collapse = place(star);
    if (!collapse) return;
    sweep.removed += mesh_.is_border(edge) ? 1U : 2U;
    if (referee_ == nullptr) {
      make(*collapse, star);
    } else {
      sweep.proposed.push_back(*collapse);
      claim(star);
    }
  }

  /// A vertex between two threads' runs may be claimed by either, but neither can collapse it.
  uint8_t is_claimed(uint32_t vertex) {
    return std::atomic_ref(is_claimed_[vertex]).load(std::memory_order_relaxed);
  }

  /// Marks the star's vertices, so that no other collapse in this round's batch changes one of its triangles.
  void claim(const Star& star) {
    const auto mark = [&](uint32_t vertex) {
      std::atomic_ref(is_claimed_[vertex]).store(1, std::memory_order_relaxed);
    };
    for (const uint32_t corner : {star.edge, next_corner(star.edge), previous_corner(star.edge)})
      mark(mesh_.from(corner));
    for (const Star::Wedge& wedge : star.wedges()) {
      mark(wedge.next);
      mark(wedge.previous);
    }
  }

  /// The best position, or else the cheapest sound one on the edge. If that is too dear, the edge waits.
  std::optional<Collapse> place(const Star& star) {
    const uint32_t edge = star.edge;
    const uint32_t a = mesh_.from(edge);
    const uint32_t b = mesh_.to(edge);
    const StarShape shape(mesh_, star);
    if (mesh_.is_free(edge)) {
      const Vec3f best = metric_.best_position(mesh_, shape);
      if (shape.survives(best)) return Collapse{edge, a, best};
    }
    std::optional<Collapse> choice;
    float least = EdgeCosts::blocked;
    const auto consider = [&](uint32_t kept, Vec3f position) {
      if (const float cost = metric_.cost_at(mesh_, edge, position);
          cost < least && shape.survives(position)) {
        choice = {edge, kept, position};
        least = cost;
      }
    };
    if (mesh_.can_remove(b, edge)) consider(a, mesh_.position(a));
    if (mesh_.can_remove(a, edge)) consider(b, mesh_.position(b));
    if (mesh_.is_free(edge)) consider(a, (mesh_.position(a) + mesh_.position(b)) / 2);
    costs_.postpone(edge, least);
    return least <= threshold_ ? choice : std::nullopt;
  }

  void make(const Collapse& collapse, const Star& star) {
    metric_.note_collapse(mesh_, collapse);
    costs_.note_collapse(collapse, star);
    if (history_ != nullptr) history_->note(collapse);
    mesh_.collapse(collapse, star);
  }

  /// Makes those of a batch that the referee allows, and returns 1 for each of them.
  std::vector<uint8_t> make_screened(std::span<const Collapse> batch) {
    std::vector<uint8_t> is_allowed = referee_ != nullptr && !batch.empty()
                                          ? referee_->screen(batch)
                                          : std::vector<uint8_t>(batch.size(), 1);
    for (size_t i = 0; i < batch.size(); ++i) {
      if (is_allowed[i] != 0) make(batch[i], mesh_.star_of(batch[i]));
    }
    return is_allowed;
  }

  void make_allowed(std::span<const Collapse> batch) {
    const std::vector<uint8_t> is_made = make_screened(batch);
    for (size_t i = 0; i < batch.size(); ++i) {
      if (is_made[i] == 0) costs_.postpone(batch[i].edge, EdgeCosts::blocked);
    }
  }

  /// Collapses the edges of seams that meet this round's threshold. False if there were none to try.
  bool shorten_seams(size_t excess) {
    // As many as make up the seams' usual share of the triangles to remove.
    constexpr size_t excess_per_collapse = 8;
    const std::vector<SeamCollapse> groups =
        seams_->propose(slabs_.triangles(), metric_, threshold_, excess / excess_per_collapse + 1);
    std::vector<Collapse> batch;
    for (const SeamCollapse& group : groups) batch.insert(batch.end(), group.begin(), group.end());
    const std::vector<uint8_t> is_made = make_screened(batch);
    size_t first = 0;
    for (const SeamCollapse& group : groups) {
      if (is_made[first] == 0) seams_->refuse(group);
      first += group.size();
    }
    return !groups.empty();
  }

  CollapseMesh& mesh_;
  CollapseMetric& metric_;
  bool stops_when_slow_;
  CollapseHistory* history_;
  Referee* referee_;
  Seams* seams_;
  EdgeCosts costs_;
  TriangleSlabs slabs_;
  HostBuffer<uint8_t> is_claimed_;  ///< By vertex: it is in the star of a proposed collapse.
  float threshold_ = 0;
  bool are_seams_crowded_ = false;  ///< Then the next round is one sweep.
};

}  // namespace

size_t collapse_edges(CollapseMesh& mesh, CollapseMetric& metric, const CollapseOptions& options,
                      const Feedback& feedback) {
  const size_t triangles = options.triangles;
  Collapser collapser(mesh, metric, options);
  const size_t at_first = collapser.triangles_left();
  while (collapser.triangles_left() > triangles &&
         collapser.run_round(collapser.triangles_left() - triangles)) {
    feedback.progress("Simplifying", static_cast<double>(at_first - collapser.triangles_left()) /
                                         static_cast<double>(at_first - triangles));
  }
  return collapser.triangles_left();
}

}  // namespace kigata
