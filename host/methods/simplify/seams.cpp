// Two patches of one solid must never get the same edge. So within a patch no collapse may make a new edge
// between two vertices on seams, or a triangle of three. A seam's own edge collapses under the link
// condition, taken over all the patches. The vertices at which seams branch stay.
#include "host/methods/simplify/seams.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <utility>

#include "host/methods/simplify/star_shape.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// The corners at the vertices on seams, in all patches, as they are at one time.
class SeamCorners {
 public:
  SeamCorners(const WallPatches& patches, const CollapseMesh& mesh, std::span<const uint32_t> triangles)
      : patches_(patches), mesh_(mesh) {
    for (const uint32_t triangle : triangles) {
      if (mesh.is_gone(triangle)) continue;
      for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; ++corner) {
        if (patches.is_on_seam[mesh.from(corner)] != 0) corners_.push_back(corner);
      }
    }
    std::ranges::stable_sort(corners_, {}, [&](uint32_t corner) { return original_at(corner); });
    for (const uint32_t corner : corners_) vertices_.push_back(original_at(corner));
  }

  uint32_t original_at(uint32_t corner) const { return patches_.originals[mesh_.from(corner)]; }

  std::vector<uint32_t> vertices() const {
    std::vector<uint32_t> distinct;
    std::ranges::unique_copy(vertices_, std::back_inserter(distinct));
    return distinct;
  }

  std::span<const uint32_t> at(uint32_t vertex) const {
    const auto found = std::ranges::equal_range(vertices_, vertex);
    return {corners_.begin() + (found.begin() - vertices_.begin()), found.size()};
  }

  /// Sorted. With `along_seams`, only those at the other end of a patch's border.
  std::vector<uint32_t> neighbours(uint32_t vertex, bool along_seams) const {
    std::vector<uint32_t> found;
    for (const uint32_t corner : at(vertex)) {
      if (!along_seams || mesh_.is_border(corner)) found.push_back(original_at(next_corner(corner)));
      if (!along_seams || mesh_.is_border(previous_corner(corner)))
        found.push_back(original_at(previous_corner(corner)));
    }
    std::ranges::sort(found);
    found.erase(std::ranges::unique(found).begin(), found.end());
    return found;
  }

  /// The collapses that take `vertex` onto its neighbour `target`, if they are sound.
  std::optional<SeamCollapse> collapse(uint32_t vertex, uint32_t target) const {
    SeamCollapse collapses;
    std::vector<uint32_t> copies;
    std::vector<uint32_t> tips;
    for (const uint32_t corner : at(vertex)) {
      if (std::ranges::find(copies, mesh_.from(corner)) == copies.end()) copies.push_back(mesh_.from(corner));
      for (const uint32_t other : {next_corner(corner), previous_corner(corner)}) {
        const uint32_t edge = other == next_corner(corner) ? corner : other;
        if (original_at(other) != target) continue;
        if (!mesh_.is_border(edge) || patches_.is_on_seam[mesh_.tip(edge)] != 0) return std::nullopt;
        collapses.push_back({edge, mesh_.from(other), mesh_.position(mesh_.from(other)), !collapses.empty()});
        tips.push_back(mesh_.tip(edge));
      }
    }
    std::vector<uint32_t> common;
    std::ranges::set_intersection(neighbours(vertex, false), neighbours(target, false),
                                  std::back_inserter(common));
    std::ranges::sort(tips);
    const auto is_sound = [&](const Collapse& collapse) {
      Star star;
      return mesh_.find_star(collapse.edge, {}, star) == StarSearch::found &&
             StarShape(mesh_, star).survives(collapse.position);
    };
    if (collapses.size() != copies.size() || common != tips || !std::ranges::all_of(collapses, is_sound))
      return std::nullopt;
    return collapses;
  }

 private:
  const WallPatches& patches_;
  const CollapseMesh& mesh_;
  std::vector<uint32_t> corners_;
  std::vector<uint32_t> vertices_;  ///< The walls' vertex at each of `corners_`. They never fall.
};

struct SeamCandidate {
  float cost = INFINITY;
  uint32_t vertex = 0, target = 0;
  SeamCollapse collapses;
};

SeamCandidate cheapest_removal(uint32_t vertex, const SeamCorners& corners, const CollapseMesh& mesh,
                               const CollapseMetric& metric) {
  SeamCandidate best;
  const std::vector<uint32_t> targets = corners.neighbours(vertex, true);
  if (targets.size() != 2) return best;
  for (const uint32_t target : targets) {
    std::optional<SeamCollapse> collapses = corners.collapse(vertex, target);
    if (!collapses) continue;
    // The mean, since each patch loses a triangle, and the threshold is the price of two.
    float cost = 0;
    for (const Collapse& collapse : *collapses)
      cost += metric.cost_at(mesh, collapse.edge, collapse.position);
    cost /= static_cast<float>(collapses->size());
    if (cost < best.cost) best = {cost, vertex, target, std::move(*collapses)};
  }
  return best;
}

}  // namespace

Seams::Seams(const WallPatches& patches, CollapseMesh& mesh)
    : patches_(patches), mesh_(mesh), is_pinched_(patches.originals.size(), 0), refusals_(is_pinched_) {
  std::vector<std::pair<uint32_t, Sides>> copies;
  for (uint32_t vertex = 0; vertex < patches.originals.size(); ++vertex) {
    if (patches.is_on_seam[vertex] == 0) continue;
    mesh.lock(vertex);
    copies.emplace_back(patches.originals[vertex], patches.sides[vertex]);
  }
  std::ranges::sort(copies);
  for (size_t i = 1; i < copies.size(); ++i) {
    if (copies[i] == copies[i - 1]) is_pinched_[copies[i].first] = 1;
  }
}

size_t Seams::count_in_solids(std::span<const uint32_t> triangles) const {
  return triangles.size() + parallel_count(triangles.size(), [&](size_t i) {
           return patches_.sides[mesh_.from(3 * triangles[i])].outside != 0;
         });
}

bool Seams::allows(const Star& star) const {
  const auto is_on_seam = [&](uint32_t vertex) { return patches_.is_on_seam[vertex] != 0; };
  const uint32_t from = mesh_.from(star.edge);
  const uint32_t to = mesh_.to(star.edge);
  if (!is_on_seam(from) && !is_on_seam(to)) {
    // The merged vertex must not be joined to two copies of one vertex.
    return std::ranges::none_of(star.wedges(), [&](const Star::Wedge& one) {
      const uint32_t original = patches_.originals[one.next];
      return is_pinched_[original] != 0 && std::ranges::any_of(star.wedges(), [&](const Star::Wedge& other) {
               return other.next != one.next && patches_.originals[other.next] == original;
             });
    });
  }
  const uint32_t kept = is_on_seam(from) ? from : to;
  const uint32_t left = mesh_.tip(star.edge);
  const uint32_t right = mesh_.tip(mesh_.twin(star.edge));
  const auto is_new_on_seam = [&](uint32_t vertex) {
    return is_on_seam(vertex) && vertex != left && vertex != right;
  };
  return is_pinched_[patches_.originals[kept]] == 0 &&
         std::ranges::none_of(star.wedges(), [&](const Star::Wedge& wedge) {
           return mesh_.from(wedge.corner) != kept &&
                  (is_new_on_seam(wedge.next) || is_new_on_seam(wedge.previous) ||
                   (is_on_seam(wedge.next) && is_on_seam(wedge.previous)));
         });
}

std::vector<SeamCollapse> Seams::propose(std::span<const uint32_t> triangles, const CollapseMetric& metric,
                                         float threshold, size_t most) {
  // What was in the way may have moved by the next round, but the rounds must end.
  constexpr uint8_t most_refusals = 6;
  const SeamCorners corners(patches_, mesh_, triangles);
  std::vector<uint32_t> vertices = corners.vertices();
  std::erase_if(vertices, [&](uint32_t vertex) { return refusals_[vertex] >= most_refusals; });
  std::vector<SeamCandidate> candidates(vertices.size());
  parallel_for_heavy(vertices.size(), [&](size_t i) {
    candidates[i] = cheapest_removal(vertices[i], corners, mesh_, metric);
  });
  std::erase_if(candidates, [&](const SeamCandidate& candidate) { return !(candidate.cost <= threshold); });
  std::ranges::stable_sort(candidates, {}, &SeamCandidate::cost);

  std::vector<SeamCollapse> chosen;
  std::vector<uint8_t> is_claimed(is_pinched_.size(), 0);
  for (SeamCandidate& candidate : candidates) {
    if (chosen.size() == most) break;
    if (is_claimed[candidate.vertex] != 0 || is_claimed[candidate.target] != 0) continue;
    for (const uint32_t end : {candidate.vertex, candidate.target}) {
      for (const uint32_t neighbour : corners.neighbours(end, false)) is_claimed[neighbour] = 1;
    }
    chosen.push_back(std::move(candidate.collapses));
  }
  return chosen;
}

void Seams::refuse(const SeamCollapse& collapse) {
  const uint32_t edge = collapse.front().edge;
  ++refusals_[patches_
                  .originals[mesh_.from(edge) == collapse.front().kept ? mesh_.to(edge) : mesh_.from(edge)]];
}

Walls Seams::remains(std::vector<Part> solids) const {
  const HostBuffer<uint32_t> kept = mesh_.triangles_left();
  Mesh joined = share(patches_.mesh);
  joined.points = mesh_.positions();
  joined.corners = HostBuffer<uint32_t>(mesh_.corner_count());
  HostBuffer<Sides> sides(kept.size());
  parallel_for(kept.size(), [&](size_t i) {
    sides[i] = patches_.sides[mesh_.from(3 * kept[i])];
    for (uint32_t corner = 3 * kept[i]; corner < 3 * kept[i] + 3; ++corner)
      joined.corners[corner] = patches_.originals[mesh_.from(corner)];
  });
  return {keep_triangles(joined, kept), std::move(sides), std::move(solids)};
}

}  // namespace kigata
