// Crossings are few, and a step back rarely makes a new one far away. So the steps are repeated among the
// triangles nearby, and the whole mesh is looked at again only when none cross there.
#include "host/methods/walls/uncross.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <set>
#include <span>

#include "host/geometry/rays/crossing_suspects.h"
#include "host/geometry/rays/crossing_sweep.h"
#include "kernels/core/parallel.h"

namespace kigata {
namespace {

/// Moves vertices back, and remembers which.
class Retreat {
 public:
  Retreat(Mesh& mesh, const Points& before)
      : mesh_(mesh),
        before_(before),
        steps_left_(mesh.points.size(), steps_back),
        last_moved_(mesh.points.size(), 0) {}

  /// Takes a step with each vertex of `crossings` that has one left. Returns whether any had.
  bool step(std::span<const TrianglePair> crossings) {
    ++round_;
    bool any_moved = false;
    for (const TrianglePair& pair : crossings) {
      bool moved = false;
      for (const size_t triangle : pair) {
        for (const uint32_t vertex : std::span(&mesh_.corners[3 * triangle], 3)) moved |= step_vertex(vertex);
      }
      if (!moved) stuck_.insert(pair);
      any_moved |= moved;
    }
    if (!any_moved) --round_;
    return any_moved;
  }

  /// Sets the flag of each of `triangles` to whether it has moved in `round` or later.
  void flag_moved(std::span<const uint32_t> triangles, uint32_t round, std::span<uint8_t> flags) const {
    parallel_blocks(triangles.size(), [&](size_t, size_t begin, size_t end) {
      const uint32_t* const corners = mesh_.corners.data();
      const uint32_t* const moved = last_moved_.data();
      uint8_t* const flag = flags.data();
      const uint32_t since = round;
      for (const size_t triangle : triangles.subspan(begin, end - begin)) {
        const auto of = [&](size_t corner) { return moved[corners[3 * triangle + corner]]; };
        flag[triangle] = static_cast<uint8_t>(std::max(std::max(of(0), of(1)), of(2)) >= since);
      }
    });
  }

  /// The last step that moved anything. They are counted from 1.
  uint32_t round() const { return round_; }
  size_t stuck_count() const { return stuck_.size(); }

 private:
  static constexpr uint8_t steps_back = 3;

  bool step_vertex(uint32_t vertex) {
    if (last_moved_[vertex] == round_) return true;
    if (steps_left_[vertex] == 0) return false;
    const auto steps = static_cast<float>(steps_left_[vertex]--);
    mesh_.points.set(vertex,
                     before_[vertex] + (mesh_.points[vertex] - before_[vertex]) * ((steps - 1) / steps));
    last_moved_[vertex] = round_;
    return true;
  }

  Mesh& mesh_;
  const Points& before_;
  HostBuffer<uint8_t> steps_left_;
  HostBuffer<uint32_t> last_moved_;
  uint32_t round_ = 0;
  std::set<TrianglePair> stuck_;  ///< Those that cross with all their vertices back at the start.
};

}  // namespace

size_t undo_crossings(Mesh& mesh, const Points& before, std::span<const TrianglePair> crossings,
                      const FaultFinder& other_faults) {
  if (crossings.empty()) return 0;
  HostBuffer<uint32_t> all(mesh.triangle_count());
  std::iota(all.begin(), all.end(), 0);
  HostBuffer<uint8_t> has_moved(all.size());
  Retreat retreat(mesh, before);
  retreat.step(crossings);
  // What has moved in this round or later has yet to be checked against the whole mesh.
  uint32_t unchecked = 1;
  while (unchecked <= retreat.round()) {
    retreat.flag_moved(all, unchecked, has_moved);
    unchecked = retreat.round() + 1;
    const HostBuffer<uint32_t> nearby = triangles_near_flagged(mesh, all, has_moved);
    while (true) {
      std::vector<TrianglePair> faults = sweep_for_crossings(mesh, nearby, has_moved);
      if (other_faults) other_faults(has_moved, faults);
      if (!retreat.step(faults)) break;
      retreat.flag_moved(nearby, retreat.round(), has_moved);
    }
  }
  return retreat.stuck_count();
}

size_t undo_crossings(Mesh& mesh, const Points& before) {
  return undo_crossings(mesh, before, find_crossings(mesh, {.deformed_solid = true}));
}

}  // namespace kigata
