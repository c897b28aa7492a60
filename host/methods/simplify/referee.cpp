// Every pass undoes at least one collapse, and with none left the mesh is the one that it began as. So the
// passes end, and they end with no fault that a collapse made.
#include "host/methods/simplify/referee.h"

#include <algorithm>

#include "host/methods/simplify/star_shape.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

bool can_undo_at(const CollapseMesh& mesh, const CollapseHistory& history, uint32_t triangle) {
  const auto at = [&](uint32_t corner) {
    return static_cast<int>(history.can_undo(mesh.from(3 * triangle + corner)));
  };
  return at(0) + at(1) + at(2) > 0;
}

/// Adds the flattened triangles and the folds among `triangles`, which undoing may have made.
void find_misshapen(const CollapseMesh& mesh, const CollapseHistory& history,
                    std::span<const uint32_t> triangles, std::vector<Fault>& faults) {
  // Far thinner than a collapse may make, because raw surfaces are full of needles that undoing brings back.
  constexpr float least_sine = 1e-4F;
  for (const uint32_t triangle : triangles) {
    if (!can_undo_at(mesh, history, triangle)) continue;
    const uint32_t first = 3 * triangle;
    const auto [a, b, c] = mesh.triangle(triangle);
    const Vec3f normal = cross(b - a, c - a);
    if (length(normal) <= least_sine * length(b - a) * length(c - a)) faults.push_back({triangle, triangle});
    for (uint32_t side = first; side < first + 3; ++side) {
      if (!mesh.is_border(side) && are_folded(normal, area_vector(mesh.triangle(mesh.twin(side) / 3))))
        faults.push_back({triangle, mesh.twin(side) / 3});
    }
  }
}

/// Adds a corner at each neighbour of the vertices at `corners`.
void add_neighbours(const CollapseMesh& mesh, std::vector<uint32_t>& corners) {
  for (size_t i = corners.size(); i-- > 0;)
    mesh.for_each_corner_at(corners[i], [&](uint32_t corner) { corners.push_back(next_corner(corner)); });
}

}  // namespace

/// Also sorts `changed`, and drops its repeats.
std::vector<Fault> Referee::inspect(std::vector<uint32_t>& changed) {
  if (!std::ranges::is_sorted(changed)) std::ranges::sort(changed);
  changed.erase(std::ranges::unique(changed).begin(), changed.end());
  std::vector<Fault> faults;
  for (const auto& inspector : inspectors_) {
    const std::vector<Fault> found = inspector->find_faults(changed);
    faults.insert(faults.end(), found.begin(), found.end());
  }
  return faults;
}

/// Undoes the longest collapse at the fault's vertices or, if `is_thorough`, the last at each. If they have
/// none it takes their neighbours, since a triangle that has not changed may have lost one that helped it.
bool Referee::undo_cause(const Fault& fault, bool is_thorough, std::vector<uint32_t>& changed) {
  constexpr int most_widenings = 1;
  std::vector<uint32_t> corners;
  for (const uint32_t triangle : fault)
    corners.insert(corners.end(), {3 * triangle, 3 * triangle + 1, 3 * triangle + 2});
  for (int widenings = 0; widenings <= most_widenings; ++widenings) {
    if (widenings > 0) add_neighbours(mesh_, corners);
    std::vector<uint32_t> vertices;
    for (const uint32_t corner : corners) {
      const uint32_t vertex = mesh_.from(corner);
      if (history_.can_undo(vertex) && std::ranges::count(vertices, vertex) == 0) vertices.push_back(vertex);
    }
    if (vertices.empty()) continue;
    if (!is_thorough)
      vertices = {
          std::ranges::max(vertices, {}, [&](uint32_t vertex) { return history_.latest_length(vertex); })};
    for (const uint32_t vertex : vertices) {
      if (history_.can_undo(vertex)) history_.undo_latest(vertex, changed);
    }
    return true;
  }
  return false;
}

/// Returns the triangles to inspect again, which are none if nothing could be undone.
std::vector<uint32_t> Referee::undo_causes(std::span<const Fault> faults, bool is_thorough) {
  if (is_mended_.empty()) is_mended_ = HostBuffer<uint8_t>(mesh_.corner_count() / 3, 0);
  std::vector<uint32_t> changed;
  std::vector<uint32_t> suspects;
  for (const Fault& fault : faults) {
    const size_t known = changed.size();
    // An earlier undoing may have mended this fault too.
    if (is_mended_[fault[0]] + is_mended_[fault[1]] > 0 || !undo_cause(fault, is_thorough, changed)) continue;
    for (size_t i = known; i < changed.size(); ++i) is_mended_[changed[i]] = 1;
    suspects.insert(suspects.end(), fault.begin(), fault.end());
  }
  for (const uint32_t triangle : changed) is_mended_[triangle] = 0;
  changed.insert(changed.end(), suspects.begin(), suspects.end());
  return changed;
}

void Referee::settle() {
  // One undoing mends most faults. After this many passes, finishing soon matters more than a few triangles.
  constexpr int gentle_passes = 6;
  std::vector<uint32_t> changed;
  {
    const HostBuffer<uint32_t> left = mesh_.triangles_left();
    const HostBuffer<uint32_t> touched =
        parallel_select(left.size(), [&](size_t i) { return can_undo_at(mesh_, history_, left[i]); });
    changed.resize(touched.size());
    parallel_for(touched.size(), [&](size_t i) { changed[i] = left[touched[i]]; });
  }
  for (int pass = 0; !changed.empty(); ++pass) {
    std::vector<Fault> faults = inspect(changed);
    if (pass > 0) find_misshapen(mesh_, history_, changed, faults);
    changed = undo_causes(faults, pass >= gentle_passes);
  }
  history_.commit_all();
}

std::vector<uint8_t> Referee::screen(std::span<const Collapse> batch) {
  for (const uint32_t vertex : last_batch_) history_.commit(vertex);
  last_batch_.clear();
  std::vector<uint32_t> changed;
  for (const Collapse& collapse : batch) {
    for (const uint32_t end : {collapse.edge, next_corner(collapse.edge)})
      mesh_.for_each_corner_at(end, [&](uint32_t corner) { changed.push_back(corner / 3); });
    last_batch_.push_back(collapse.kept);
  }
  parallel_for(batch.size(), [&](size_t i) {
    history_.note(batch[i]);
    mesh_.collapse(batch[i], mesh_.star_of(batch[i]));
  });

  const auto stands = [&](const Collapse& collapse) { return history_.can_undo(collapse.kept); };
  while (!changed.empty()) {
    changed = undo_causes(inspect(changed), false);
    for (auto first = batch.begin(); first != batch.end() && !changed.empty();) {
      const auto end = std::find_if_not(first + 1, batch.end(),
                                        [](const Collapse& next) { return next.is_tied_to_previous; });
      const bool falls = !std::all_of(first, end, stands);
      for (; first != end; ++first) {
        if (falls && stands(*first)) history_.undo_latest(first->kept, changed);
      }
    }
  }

  std::vector<uint8_t> is_allowed(batch.size());
  for (size_t i = 0; i < batch.size(); ++i, changed.clear()) {
    is_allowed[i] = stands(batch[i]) ? 1 : 0;
    if (is_allowed[i] != 0) history_.undo_latest(batch[i].kept, changed);
  }
  return is_allowed;
}

}  // namespace kigata
