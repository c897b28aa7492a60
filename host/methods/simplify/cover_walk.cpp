#include "host/methods/simplify/cover_walk.h"

#include <algorithm>
#include <cmath>

#include "host/geometry/primitives/triangle_maths.h"

namespace kigata {
namespace {

float squared_distance(Vec3f point, const Triangle<float>& triangle) {
  const Vec3f gap = nearest_on_triangle(point, triangle) - point;
  return dot(gap, gap);
}

/// Whether a point with these local coordinates lies straight above or below its triangle.
bool is_over(Lanes local) { return !any_of(~(local >= 0) & LaneMask{-1, -1, -1, 0}); }

}  // namespace

void CoverWalk::prepare(uint32_t triangle) {
  const auto [a, b, c] = surface_.triangle(triangle);
  const Vec3f normal = cross(b - a, c - a);
  const float scale = 1 / dot(normal, normal);
  const Vec3f second = cross(c - a, normal) * scale;
  const Vec3f third = cross(normal, b - a) * scale;
  const auto row = [](Vec3f v) { return Lanes{v.x, v.y, v.z, 0}; };
  *stand_ = {triangle,
             {surface_.twin(3 * triangle + 1), surface_.twin(3 * triangle + 2), surface_.twin(3 * triangle)},
             {a, b, c},
             transposed(row(-second - third), row(second), row(third), row(normal * std::sqrt(scale)))};
}

Lanes CoverWalk::local(Vec3f point) const {
  return dot(in_all_lanes(point - stand_->corners[0]), stand_->to_local) + Lanes{1, 0, 0, 0};
}

bool CoverWalk::covers(Vec3f point, Lanes local) const {
  if (local[3] * local[3] > limit_) return false;
  return is_over(local) || squared_distance(point, stand_->corners) <= limit_;
}

Vec3f CoverWalk::nearest_to(Vec3f point) const {
  const Lanes here = local(point);
  return is_over(here) ? point - normal() * here[3] : nearest_on_triangle(point, stand_->corners);
}

bool CoverWalk::approach(Vec3f point) {
  // A walk that is longer than this has lost its way.
  constexpr int most_steps = 24;
  uint32_t last = none;
  for (int step = 0; step < most_steps; ++step) {
    const Lanes here = local(point);
    if (is_over(here)) return covers(point, here);
    const uint32_t twin = stand_->beyond[index_of_least(here[0], here[1], here[2])];
    // Over a ridge, each of two triangles sends the walk to the other.
    if (!HalfEdges::is_edge(twin) || twin / 3 == last) return covers(point, here);
    last = triangle();
    go_to(twin / 3);
  }
  return false;
}

bool CoverWalk::find(Vec3f point) {
  const uint32_t start = triangle();
  return approach(point) || search(point, start);
}

/// Best-first search from `start`, and from where the walk stands.
[[gnu::noinline]] bool CoverWalk::search(Vec3f point, uint32_t start) {
  has_detoured_ = true;
  // It gives up once it has opened this many triangles without coming any nearer.
  constexpr int patience = 10;
  constexpr size_t most_seen = 160;
  std::array<uint32_t, most_seen> seen;
  std::array<float, most_seen> distances;  // Infinite once the triangle has been opened.
  size_t count = 0;
  const auto see = [&](uint32_t other) {
    if (count == most_seen || std::count(seen.data(), seen.data() + count, other) > 0) return;
    seen[count] = other;
    distances[count++] = squared_distance(point, surface_.triangle(other));
  };
  see(start);
  see(triangle());
  uint32_t nearest = start;
  float least = INFINITY;
  for (int idle = 0; idle < patience; ++idle) {
    const auto best =
        static_cast<size_t>(std::min_element(distances.data(), distances.data() + count) - distances.data());
    if (distances[best] < least) {
      least = distances[best];
      nearest = seen[best];
      idle = 0;
    }
    if (least <= limit_) break;
    distances[best] = INFINITY;
    for (uint32_t side = 3 * seen[best]; side < 3 * seen[best] + 3; ++side) {
      if (!surface_.is_border(side)) see(surface_.twin(side) / 3);
    }
  }
  go_to(nearest);
  return least <= limit_;
}

[[gnu::flatten]] bool CoverWalk::follow(Vec3f start, Vec3f end) {
  // The pieces are then a 256th of the segment. A proof that needs finer ones is at the very limit.
  constexpr int most_halvings = 8;
  return follow_straight(start, end) || follow_by_halves(start, end, most_halvings);
}

/// Advances `start` for as long as the segment lies above the triangles and near enough to them.
bool CoverWalk::follow_straight(Vec3f& start, Vec3f end) {
  constexpr int most_steps_without_gain = 6;
  constexpr float least_gain = 1e-3F;
  int32_t entry = -1;  // The corner opposite the side by which the walk came in.
  for (int idle = 0; idle < most_steps_without_gain; ++idle) {
    const Lanes at_end = local(end);
    if (is_over(at_end)) return covers(end, at_end);
    const Lanes at_start = local(start);
    const Lanes to_sides = at_start > 0 ? at_start / (at_start - at_end) : Lanes{};
    const Lanes to_exits = (at_end < 0) & (LaneMask{0, 1, 2, 3} != entry) ? to_sides : in_all_lanes(INFINITY);
    const uint32_t exit = index_of_least(to_exits[0], to_exits[1], to_exits[2]);
    const uint32_t twin = stand_->beyond[exit];
    if (!(to_exits[exit] <= 1) || !HalfEdges::is_edge(twin)) return covers(end, at_end);

    // The next triangle covers a point if their common side does.
    const Vec3f point = start + (end - start) * to_exits[exit];
    const Vec3f gap = nearest_on_segment(point, stand_->corners[next_corner(exit)],
                                         stand_->corners[previous_corner(exit)]) -
                      point;
    if (!(dot(gap, gap) <= limit_)) return false;
    if (to_exits[exit] > least_gain && point != start) idle = 0;
    start = point;
    entry = static_cast<int32_t>(previous_corner(twin) % 3);
    go_to(twin / 3);
    trail_.push_back(twin / 3);
  }
  return false;
}

[[gnu::noinline]] bool CoverWalk::follow_by_halves(Vec3f start, Vec3f end, int halvings) {
  has_detoured_ = true;
  if (covers(end)) return true;
  const uint32_t at_start = triangle();
  if (find(end) && covers(start)) {
    trail_.push_back(triangle());
    return true;
  }
  // The search for a far end may just have lost its way.
  if (halvings == 0 || (!covers(end) && dot(end - start, end - start) < limit_)) return false;
  const Vec3f middle = (start + end) * 0.5F;
  go_to(at_start);
  return follow_by_halves(start, middle, halvings - 1) && follow_by_halves(middle, end, halvings - 1);
}

}  // namespace kigata
