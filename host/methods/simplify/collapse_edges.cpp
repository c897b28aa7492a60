// Works in rounds. Each sets a threshold that the cheapest share of the edges meet, and sweeps through the
// triangles in the order of memory, collapsing those edges unless the round has already changed them.
//
// Threads sweep separate ranges of triangles, and take only edges whose whole star is in their range. No
// other thread can then move a vertex that they read, so they need no locks, and the result does not depend
// on timing. The ranges shift from round to round, so no seam stays.
#include "host/methods/simplify/collapse_edges.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/methods/simplify/edge_costs.h"
#include "host/methods/simplify/star_shape.h"
#include "kernels/core/parallel.h"

namespace kigata {

namespace {

/// One thread's share of a round.
struct Sweep {
  std::span<uint32_t> triangles;
  size_t quota = 0;  ///< The number of triangles to remove.

  size_t removed = 0;
  size_t candidates = 0;           ///< Edges under the threshold.
  size_t on_seams = 0;             ///< Those of them whose star left the range.
  std::vector<Collapse> proposed;  ///< With guards, collapses wait for their verdict.
};

class Collapser {
 public:
  Collapser(CollapseMesh& mesh, CollapseMetric& metric,
            std::span<const std::unique_ptr<CollapseGuard>> guards, Seams* seams)
      : mesh_(mesh),
        metric_(metric),
        guards_(guards),
        seams_(seams),
        costs_(mesh, metric),
        triangles_(parallel_select(mesh.corner_count() / 3,
                                   [&](size_t triangle) {
                                     return mesh.from(static_cast<uint32_t>(3 * triangle)) !=
                                            CollapseMesh::gone;
                                   })),
        is_claimed_(guards.empty() ? 0 : mesh.vertex_count()) {}

  size_t triangles_left() const {
    return seams_ != nullptr ? seams_->count_in_solids(triangles_) : triangles_.size();
  }

  /// Removes up to `excess` triangles, or one more. False if no edge can go.
  bool run_round(size_t excess) {
    // Both sides lose a triangle of a shared wall.
    if (seams_ != nullptr) excess = std::max<size_t>(excess * triangles_.size() / triangles_left(), 1);
    // Near the goal the threshold follows what is left to do, but has a floor, or the last rounds would
    // crawl.
    constexpr size_t least_share_divisor = 50;
    // About a quarter of the edges. Fewer would take more rounds, and be hardly more accurate.
    const size_t share = triangles_.size() * 2 / 5;
    threshold_ = costs_.threshold_for(
        std::min(share, std::max(excess * 3 / 4, triangles_.size() / least_share_divisor)), triangles_);
    std::vector<Sweep> sweeps = plan_sweeps(excess);
    std::ranges::fill(is_claimed_, 0);
    parallel_tasks(sweeps.size(), [&](size_t i) { run(sweeps[i]); });

    Sweep all;
    for (const Sweep& sweep : sweeps) {
      all.candidates += sweep.candidates;
      all.on_seams += sweep.on_seams;
      all.proposed.insert(all.proposed.end(), sweep.proposed.begin(), sweep.proposed.end());
    }
    make_allowed(std::move(all.proposed));
    const bool has_shortened_seams = seams_ != nullptr && shorten_seams(excess);
    costs_.end_round();
    triangles_.truncate(static_cast<size_t>(
        std::remove_if(triangles_.begin(), triangles_.end(),
                       [&](uint32_t triangle) { return mesh_.from(3 * triangle) == CollapseMesh::gone; }) -
        triangles_.begin()));
    are_seams_crowded_ = 3 * all.on_seams > all.candidates;
    return all.candidates > 0 || has_shortened_seams;
  }

 private:
  /// Divides the triangles into as many slabs as leave each some tens of edges thick, so that few edges are
  /// on seams.
  std::vector<Sweep> plan_sweeps(size_t excess) {
    const size_t size = triangles_.size();
    // A surface of n triangles is of the order of sqrt(n) triangles long. Both values were chosen by trial.
    constexpr double slab_thickness = 60;
    constexpr size_t least_quota = 64;
    const auto slabs = std::min(static_cast<size_t>(std::sqrt(size) / slab_thickness), excess / least_quota);
    if (slabs < 2 || are_seams_crowded_ || !metric_.is_local()) return {{triangles_, excess}};
    // Steps of the golden section keep each round's seams far from those of the rounds before.
    constexpr double golden_section = 0.381966;
    shift_ = std::fmod(shift_ + golden_section, 1);
    std::vector<Sweep> sweeps;
    for (size_t i = 0, begin = 0; i <= slabs; ++i) {
      const size_t end =
          std::min(size, static_cast<size_t>((static_cast<double>(i) + shift_) / static_cast<double>(slabs) *
                                             static_cast<double>(size)));
      // Rounded down to even, because a last collapse may take two.
      if (end > begin)
        sweeps.push_back(
            {std::span(triangles_).subspan(begin, end - begin), excess * (end - begin) / size / 2 * 2});
      begin = end;
    }
    return sweeps;
  }

  void run(Sweep& sweep) {
    const EdgeRange range{3 * sweep.triangles.front(), 3 * sweep.triangles.back() + 3};
    for (const uint32_t triangle : sweep.triangles) {
      if (mesh_.from(3 * triangle) == CollapseMesh::gone) continue;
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
    Star star;
    StarSearch search = mesh_.find_star(edge, range, star);
    if (search == StarSearch::found && seams_ != nullptr && !seams_->allows(star))
      search = StarSearch::changes_topology;
    if (search == StarSearch::out_of_range) ++sweep.on_seams;
    if (search == StarSearch::changes_topology) costs_.postpone(edge, EdgeCosts::blocked);
    if (search != StarSearch::found) return;
    if (!guards_.empty() && is_claimed_[mesh_.from(edge)] + is_claimed_[mesh_.to(edge)] > 0) return;

    const std::optional<Collapse> collapse = place(star);
    if (!collapse) return;
    sweep.removed += mesh_.is_border(edge) ? 1U : 2U;
    if (guards_.empty()) {
      make(*collapse, star);
    } else {
      sweep.proposed.push_back(*collapse);
      claim(star);
    }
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
    if (mesh_.is_free(edge)) {
      const Vec3f best = metric_.best_position(mesh_, star);
      if (keeps_shape(mesh_, star, best)) return Collapse{edge, a, best};
    }
    std::optional<Collapse> choice;
    float least = EdgeCosts::blocked;
    const auto consider = [&](uint32_t kept, Vec3f position) {
      if (const float cost = metric_.cost_at(mesh_, edge, position);
          cost < least && keeps_shape(mesh_, star, position)) {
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
    mesh_.collapse(collapse, star);
  }

  /// Makes those of the proposed collapses that every guard allows, and blocks the edges of the others.
  void make_allowed(std::vector<Collapse> batch) {
    for (const auto& guard : guards_) {
      std::vector<uint8_t> is_allowed(batch.size(), 1);
      if (!batch.empty()) guard->screen(mesh_, batch, is_allowed);
      size_t kept = 0;
      for (size_t i = 0; i < batch.size(); ++i) {
        if (is_allowed[i] == 0) {
          costs_.postpone(batch[i].edge, EdgeCosts::blocked);
        } else {
          batch[kept++] = batch[i];
        }
      }
      batch.resize(kept);
    }
    make_all(batch);
  }

  void make_all(std::span<const Collapse> batch) {
    for (const auto& guard : guards_) guard->note_collapses(mesh_, batch);
    for (const Collapse& collapse : batch) make(collapse, mesh_.star_of(collapse));
  }

  /// Collapses the edges of seams that meet this round's threshold. False if there were none to try.
  bool shorten_seams(size_t excess) {
    // As many as make up the seams' usual share of the triangles to remove.
    constexpr size_t excess_per_collapse = 8;
    const std::vector<SeamCollapse> groups =
        seams_->propose(triangles_, metric_, threshold_, excess / excess_per_collapse + 1);
    std::vector<Collapse> batch;
    for (const SeamCollapse& group : groups) batch.insert(batch.end(), group.begin(), group.end());
    std::vector<uint8_t> is_allowed(batch.size(), 1);
    for (const auto& guard : guards_) {
      if (!batch.empty()) guard->screen(mesh_, batch, is_allowed);
    }
    batch.clear();
    auto verdict = is_allowed.begin();
    for (const SeamCollapse& group : groups) {
      if (std::count(verdict, verdict + std::ssize(group), 0) == 0) {
        batch.insert(batch.end(), group.begin(), group.end());
      } else {
        seams_->refuse(group);
      }
      verdict += std::ssize(group);
    }
    make_all(batch);
    return !groups.empty();
  }

  CollapseMesh& mesh_;
  CollapseMetric& metric_;
  std::span<const std::unique_ptr<CollapseGuard>> guards_;
  Seams* seams_;
  EdgeCosts costs_;
  HostBuffer<uint32_t> triangles_;  ///< Those left at the start of the round.
  HostBuffer<uint8_t> is_claimed_;  ///< By vertex: it is in the star of a proposed collapse.
  float threshold_ = 0;
  double shift_ = 0;
  bool are_seams_crowded_ = false;  ///< Then the next round is one sweep.
};

}  // namespace

size_t collapse_edges(CollapseMesh& mesh, CollapseMetric& metric,
                      std::span<const std::unique_ptr<CollapseGuard>> guards, size_t triangles,
                      const Feedback& feedback, Seams* seams) {
  Collapser collapser(mesh, metric, guards, seams);
  const size_t at_first = collapser.triangles_left();
  while (collapser.triangles_left() > triangles &&
         collapser.run_round(collapser.triangles_left() - triangles)) {
    feedback.progress("Simplifying", static_cast<double>(at_first - collapser.triangles_left()) /
                                         static_cast<double>(at_first - triangles));
  }
  return collapser.triangles_left();
}

}  // namespace kigata
