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

/// The half-edge of a triangle that lies opposite one of its corners.
uint32_t side_opposite(uint32_t triangle, int corner) {
  return 3 * triangle + (corner == 2 ? 0 : static_cast<uint32_t>(corner) + 1);
}

}  // namespace

void CoverWalk::go_to(uint32_t triangle) {
  const auto [a, b, c] = surface_.triangle(triangle);
  const Vec3f normal = cross(b - a, c - a);
  const float scale = 1 / dot(normal, normal);
  stand_ = {triangle, a, cross(c - a, normal) * scale, cross(normal, b - a) * scale,
            normal * std::sqrt(scale)};
}

Vec3f CoverWalk::shares_of(Vec3f point) const {
  const float second = dot(point - stand_.corner, stand_.second);
  const float third = dot(point - stand_.corner, stand_.third);
  return {1 - second - third, second, third};
}

bool CoverWalk::covers(Vec3f point, Vec3f shares) const {
  const float height = dot(point - stand_.corner, stand_.normal);
  if (height * height > limit_) return false;
  return largest(-shares) <= 0 || squared_distance(point, surface_.triangle(stand_.triangle)) <= limit_;
}

bool CoverWalk::approach(Vec3f point) {
  // A walk that is longer than this has lost its way.
  constexpr int most_steps = 24;
  uint32_t last = unused;
  for (int step = 0; step < most_steps; ++step) {
    const Vec3f shares = shares_of(point);
    const float least = -largest(-shares);
    if (!(least < 0)) return covers(point, shares);
    const uint32_t twin =
        surface_.twin(side_opposite(stand_.triangle, shares.x == least ? 0 : (shares.y == least ? 1 : 2)));
    // Over a ridge, each of two triangles sends the walk to the other.
    if (!HalfEdges::is_edge(twin) || twin / 3 == last) return covers(point, shares);
    last = stand_.triangle;
    go_to(twin / 3);
  }
  return false;
}

bool CoverWalk::find(Vec3f point) {
  const uint32_t start = stand_.triangle;
  if (approach(point)) return true;

  // Best-first search, which gives up once it has opened this many triangles without coming any nearer.
  constexpr int patience = 10;
  constexpr size_t most_seen = 160;
  std::array<uint32_t, most_seen> seen;
  std::array<float, most_seen> distances;  // Infinite once the triangle has been opened.
  size_t count = 0;
  const auto see = [&](uint32_t triangle) {
    if (count == most_seen || std::count(seen.data(), seen.data() + count, triangle) > 0) return;
    seen[count] = triangle;
    distances[count++] = squared_distance(point, surface_.triangle(triangle));
  };
  see(start);
  see(stand_.triangle);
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

bool CoverWalk::follow(Vec3f start, Vec3f end) {
  // The pieces are then a 256th of the segment. A proof that needs finer ones is at the very limit.
  constexpr int most_halvings = 8;
  return follow_straight(start, end) || follow_by_halves(start, end, most_halvings);
}

/// Advances `start` for as long as the segment lies above the triangles and near enough to them.
bool CoverWalk::follow_straight(Vec3f& start, Vec3f end) {
  constexpr int most_steps_without_gain = 6;
  uint32_t entered_by = unused;
  for (int idle = 0; idle < most_steps_without_gain; ++idle) {
    const Vec3f at_end = shares_of(end);
    if (largest(-at_end) <= 0) return covers(end, at_end);
    const Vec3f at_start = shares_of(start);
    int exit = -1;
    float reached = 1;
    for (int corner = 0; corner < 3; ++corner) {
      if (!(at_end[corner] < 0) || side_opposite(stand_.triangle, corner) == entered_by) continue;
      const float share = at_start[corner] > 0 ? at_start[corner] / (at_start[corner] - at_end[corner]) : 0;
      if (share < reached) {
        reached = share;
        exit = corner;
      }
    }
    if (exit < 0 || surface_.is_border(side_opposite(stand_.triangle, exit))) return covers(end, at_end);

    // The next triangle covers a point if their common side does.
    const uint32_t side = side_opposite(stand_.triangle, exit);
    const Vec3f point = start + (end - start) * reached;
    const Vec3f gap = nearest_on_segment(point, surface_.position(surface_.from(side)),
                                         surface_.position(surface_.to(side))) -
                      point;
    if (!(dot(gap, gap) <= limit_)) return false;
    constexpr float least_gain = 1e-3F;
    if (reached > least_gain && point != start) idle = 0;
    start = point;
    entered_by = surface_.twin(side);
    go_to(entered_by / 3);
    add_witness();
  }
  return false;
}

bool CoverWalk::follow_by_halves(Vec3f start, Vec3f end, int halvings) {
  if (covers(end, shares_of(end))) return true;
  const Stand at_start = stand_;
  if (!find(end)) return false;
  add_witness();
  if (covers(start, shares_of(start))) return true;
  if (halvings == 0) return false;
  const Vec3f middle = (start + end) * 0.5F;
  stand_ = at_start;
  return follow_by_halves(start, middle, halvings - 1) && follow_by_halves(middle, end, halvings - 1);
}

void CoverWalk::restart_witnesses() {
  witnesses_.fill(unused);
  witnesses_[0] = stand_.triangle;
}

void CoverWalk::add_witness() {
  for (uint32_t& witness : witnesses_) {
    if (witness == unused) witness = stand_.triangle;
    if (witness == stand_.triangle) return;
  }
  witnesses_.back() = too_many;
}

}  // namespace kigata
