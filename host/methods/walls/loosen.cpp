// Such vertices are few, and most are only just tight: the polygonizer gives some cells triangles that stand
// upright on both sides of a vertex. So small moves are tried, partly at random from a fixed seed.
#include "host/methods/walls/loosen.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <utility>

#include "host/methods/walls/uncross.h"

namespace kigata {
namespace {

/// Shakes the rim of a fan, and rounds it more and more, until the fan has a way in. Or else puts it back.
void shake_fan(uint32_t tip, std::span<const FanMember> fan, Points& points, std::minstd_rand& random) {
  constexpr int most_tries = 200;
  constexpr float share_of_edge = 0.05F;
  constexpr float most_rounding = 0.4F;
  std::vector<Vec3f> rim;
  std::vector<Vec3f> laplacians;  // Along the rim.
  float reach = INFINITY;
  for (const FanMember& member : fan) {
    rim.push_back(points[member.next]);
    const auto behind = std::ranges::find(fan, member.next, &FanMember::previous);
    if (behind == fan.end()) return;
    laplacians.push_back((points[member.previous] + points[behind->next]) / 2 - rim.back());
    reach = std::min(reach, share_of_edge * length(rim.back() - points[tip]));
  }
  const auto any = [&] {
    return reach * (2 * static_cast<float>(random()) / static_cast<float>(std::minstd_rand::max()) - 1);
  };
  for (int attempt = 0; attempt < most_tries; ++attempt) {
    const float rounding = most_rounding * static_cast<float>(attempt) / most_tries;
    for (size_t i = 0; i < fan.size(); ++i)
      points.set(fan[i].next, rim[i] + laplacians[i] * rounding + Vec3f{any(), any(), any()});
    if (way_in(tip, fan, points)) return;
  }
  for (size_t i = 0; i < fan.size(); ++i) points.set(fan[i].next, rim[i]);
}

}  // namespace

void undo_wall_faults(Walls& walls, std::span<SharedCopies> shared, const Points& before,
                      std::vector<TrianglePair> crossings) {
  const auto add_unpartable = [&](std::vector<TrianglePair>& faults) {
    for (const uint32_t triangle : unpartable_triangles(shared)) faults.push_back({triangle, triangle});
  };
  add_unpartable(crossings);
  undo_crossings(walls.mesh, before, crossings,
                 [&](std::span<const uint8_t> has_moved, std::vector<TrianglePair>& faults) {
                   update_ways_in(shared, walls.mesh.points, has_moved);
                   add_unpartable(faults);
                 });
}

void loosen_unpartable(Walls& walls, std::span<SharedCopies> shared) {
  // A shake is taken back if it does harm nearby, and then the next round tries another.
  constexpr unsigned most_rounds = 6;
  Mesh& mesh = walls.mesh;
  for (unsigned round = 1; round <= most_rounds; ++round) {
    const std::vector<TightFan> tight = unpartable_fans(shared);
    if (tight.empty()) return;
    const Points before = std::exchange(mesh.points, mesh.points.clone());
    std::minstd_rand random(round);
    for (const auto& [tip, fan] : tight) {
      if (!way_in(tip, fan, mesh.points)) shake_fan(tip, fan, mesh.points, random);
    }
    HostBuffer<uint8_t> has_moved(mesh.triangle_count(), 0);
    for (size_t corner = 0; corner < mesh.corners.size(); ++corner) {
      if (mesh.points[mesh.corners[corner]] != before[mesh.corners[corner]]) has_moved[corner / 3] = 1;
    }
    update_ways_in(shared, mesh.points, has_moved);
    undo_wall_faults(walls, shared, before, find_crossings(mesh, {.flagged = has_moved}));
  }
}

}  // namespace kigata
