#include "host/methods/walls/parting.h"

#include <algorithm>
#include <numeric>

#include "kernels/core/parallel.h"

namespace kigata {
namespace {

void add_copies(const Walls& walls, uint32_t vertex, std::span<const uint32_t> star, SharedCopies& shared) {
  std::vector<FanMember>& members = shared.members;
  const size_t first = members.size();
  for (const uint32_t corner : star) {
    const uint32_t next = walls.mesh.corners[next_corner(corner)];
    const uint32_t previous = walls.mesh.corners[previous_corner(corner)];
    const auto [inside, outside] = walls.sides[corner / 3];
    members.push_back({corner, next, previous, inside, 0});
    if (outside != 0) members.push_back({corner, previous, next, outside, 0});
  }
  sort_into_fans(std::span(members).subspan(first));
  for (auto i = static_cast<uint32_t>(first); i < members.size(); ++i) {
    if (i == first || members[i].fan != members[i - 1].fan)
      shared.copies.push_back({vertex, static_cast<uint16_t>(members[i].group), i, i, {}});
    ++shared.copies.back().end_member;
  }
}

/// A move of `parting_distance` at this cosine to a normal keeps its side of the plane when it is rounded,
/// with a factor of two to spare.
constexpr float ample_cosine = 0.25F;

/// A direction out of a solid, with the least cosine of its angle to the normals round a vertex.
struct WayOut {
  Vec3f direction;
  float cosine;
};

/// The best direction is that of the point nearest to zero in the hull of the unit normals. Gilbert, "An
/// Iterative Procedure for Computing the Minimum of a Quadratic Form on a Convex Set".
WayOut way_out(std::span<const Vec3f> normals) {
  constexpr int most_steps = 60;
  Vec3f nearest =
      std::accumulate(normals.begin(), normals.end(), Vec3f{}) / static_cast<float>(normals.size());
  WayOut best{{}, -2};
  for (int step = 0; step < most_steps; ++step) {
    const Vec3f direction = normalized(nearest);
    float least = 1;
    for (const Vec3f normal : normals) least = std::min(least, dot(normal, direction));
    if (least > best.cosine) best = {direction, least};
    if (least >= ample_cosine) break;
    const Vec3f worst = std::ranges::min(normals, {}, [&](Vec3f normal) { return dot(normal, direction); });
    const Vec3f towards = worst - nearest;
    if (dot(nearest, towards) >= 0) break;
    nearest -= towards * (dot(nearest, towards) / dot(towards, towards));
  }
  return best;
}

/// Finds the ways in of the copies for whose fan `is_stale`.
template <class IsStale>
void find_ways_in(SharedCopies& shared, const Points& points, const IsStale& is_stale) {
  for (SharedCopies::Copy& copy : shared.copies) {
    if (is_stale(shared.fan(copy))) copy.way_in = way_in(copy.vertex, shared.fan(copy), points);
  }
}

}  // namespace

std::optional<Vec3f> way_in(std::span<const Vec3f> normals) {
  // In a sharp crease the copy goes further, within what `find_shared_walls` takes for one place.
  constexpr float most_stretch = 2;
  constexpr float least_cosine = ample_cosine / 2 / most_stretch;
  const auto [direction, cosine] = way_out(normals);
  if (cosine < least_cosine) return std::nullopt;
  return direction * -std::clamp(ample_cosine / cosine, 1.0F, most_stretch);
}

[[gnu::flatten]] std::optional<Vec3f> way_in(uint32_t tip, std::span<const FanMember> fan,
                                             const Points& points) {
  thread_local std::vector<Vec3f> normals;
  normals.resize(fan.size());
  std::ranges::transform(fan, normals.begin(), [&, here = points[tip]](const FanMember& member) {
    return normalized(cross(points[member.next] - here, points[member.previous] - here));
  });
  return way_in(normals);
}

std::vector<SharedCopies> find_shared_copies(const Walls& walls, const WallVertices& located) {
  HostBuffer<uint8_t> is_shared(located.sides.size());
  parallel_for(is_shared.size(), [&](size_t i) {
    is_shared[i] = located.is_on_seam[i] | static_cast<uint8_t>(located.sides[i].outside != 0);
  });
  return find_shared_copies(walls, is_shared);
}

std::vector<SharedCopies> find_shared_copies(const Walls& walls, std::span<const uint8_t> is_marked) {
  constexpr size_t stars_per_batch = 512;
  const Stars stars = find_stars(walls.mesh.corners, is_marked);
  std::vector<SharedCopies> batches((stars.vertices.size() + stars_per_batch - 1) / stars_per_batch);
  parallel_tasks(batches.size(), [&](size_t batch) {
    const size_t first = batch * stars_per_batch;
    const size_t end = std::min(first + stars_per_batch, stars.vertices.size());
    batches[batch].members.reserve(size_t{2} * (stars.corners.offsets[end] - stars.corners.offsets[first]));
    for (size_t star = first; star < end; ++star)
      add_copies(walls, stars.vertices[star], stars.corners[star], batches[batch]);
    find_ways_in(batches[batch], walls.mesh.points, [](std::span<const FanMember>) { return true; });
  });
  for (size_t i = 1; i < batches.size(); ++i)
    batches[i].first = batches[i - 1].first + batches[i - 1].copies.size();
  return batches;
}

void update_ways_in(std::span<SharedCopies> shared, const Points& points,
                    std::span<const uint8_t> has_moved) {
  parallel_tasks(shared.size(), [&](size_t i) {
    find_ways_in(shared[i], points, [&](std::span<const FanMember> fan) {
      return std::ranges::any_of(fan,
                                 [&](const FanMember& member) { return has_moved[member.corner / 3] != 0; });
    });
  });
}

std::vector<TightFan> unpartable_fans(std::span<const SharedCopies> shared) {
  std::vector<TightFan> fans;
  std::optional<TightFan> last;
  for (const SharedCopies& batch : shared) {
    for (const SharedCopies::Copy& copy : batch.copies) {
      if (copy.way_in) continue;
      const TightFan tight{copy.vertex, batch.fan(copy)};
      if (last && last->tip == tight.tip) fans.insert(fans.end(), {*last, tight});
      last = tight;
    }
  }
  return fans;
}

std::vector<uint32_t> unpartable_triangles(std::span<const SharedCopies> shared) {
  std::vector<uint32_t> triangles;
  for (const TightFan& tight : unpartable_fans(shared)) {
    for (const FanMember& member : tight.fan) triangles.push_back(member.corner / 3);
  }
  return triangles;
}

bool hold_copies(std::span<SharedCopies> shared, std::span<const uint8_t> is_blamed) {
  bool any_held = false;
  for (SharedCopies& batch : shared) {
    for (SharedCopies::Copy& copy : batch.copies) {
      if (is_blamed[copy.number] == 0) continue;
      const auto of_vertex =
          std::ranges::equal_range(batch.copies, copy.vertex, {}, &SharedCopies::Copy::vertex);
      if (std::ranges::any_of(of_vertex, [](const SharedCopies::Copy& other) { return !other.way_in; }))
        continue;
      copy.way_in.reset();
      any_held = true;
    }
  }
  return any_held;
}

}  // namespace kigata
