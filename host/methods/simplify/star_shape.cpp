// The test compares each of the star's triangles before and after the collapse. A needle or a fold that was
// there before does not forbid it, or a bad input could never improve. The limits were chosen by trial.
#include "host/methods/simplify/star_shape.h"

#include <utility>

namespace kigata {

namespace {

/// A triangle's normal may turn by about 75 degrees.
constexpr float least_turn_cosine = 0.25F;

/// A triangle is a needle if twice its area, over the sum of its squared sides, is at most this. An
/// equilateral triangle has 0.29.
constexpr float needle_roundness = 0.002F;

Lanes squared_sides(const Vec3Lanes& a, const Vec3Lanes& b, const Vec3Lanes& c) {
  return dot(b - a, b - a) + dot(c - a, c - a) + dot(c - b, c - b);
}

Vec3f lane_of(const Vec3Lanes& v, uint32_t lane) { return {v.x[lane], v.y[lane], v.z[lane]}; }

}  // namespace

StarShape::StarShape(const CollapseMesh& mesh, const Star& star)
    : star_(star),
      middle_((mesh.position(mesh.from(star.edge)) + mesh.position(mesh.to(star.edge))) * 0.5F),
      group_count_((star.size + lane_count - 1) / lane_count) {
  const Vec3Lanes middle = in_all_lanes(middle_);
  const Vec3Lanes start = in_all_lanes(mesh.position(mesh.from(star.edge)) - middle_);
  const Vec3Lanes end = in_all_lanes(mesh.position(mesh.to(star.edge)) - middle_);
  const auto positions = [&](uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return transposed(mesh.position_in_lanes(a), mesh.position_in_lanes(b), mesh.position_in_lanes(c),
                      mesh.position_in_lanes(d)) -
           middle;
  };
  for (uint32_t i = 0; i < group_count_; ++i) {
    const Star::Wedge* const four = &star.storage[lane_count * i];
    const LaneMask numbers = LaneMask{0, 1, 2, 3} + static_cast<int32_t>(lane_count * i);
    const LaneMask is_at_start =
        (numbers < static_cast<int32_t>(star.first_fan)) | (star.first_fan == star.size ? -1 : 0);
    Group& group = groups_[i];
    group.apex = {is_at_start ? start.x : end.x, is_at_start ? start.y : end.y,
                  is_at_start ? start.z : end.z};
    group.next = positions(four[0].next, four[1].next, four[2].next, four[3].next);
    group.previous = positions(four[0].previous, four[1].previous, four[2].previous, four[3].previous);
    group.normal = cross(group.next - group.apex, group.previous - group.apex);
    group.area = lengths_of(group.normal);
    group.is_real = numbers < static_cast<int32_t>(star.size) ? in_all_lanes(1) : Lanes{};
  }
}

float StarShape::flatness() const {
  Vec3Lanes normals{};
  Lanes areas{};
  for (const Group& group : groups()) {
    normals += group.normal * group.is_real;
    areas += group.area * group.is_real;
  }
  return length(sum_of(normals)) / sum_of(areas);
}

Quadric StarShape::planes() const {
  Vec3Lanes diagonal{};
  Vec3Lanes mixed{};
  Vec3Lanes b{};
  Lanes c{};
  for (const Group& group : groups()) {
    const Vec3Lanes& normal = group.normal;
    const Lanes weight = group.is_real / (group.area + Quadric::least_area);
    const Vec3Lanes weighted = normal * weight;
    const Lanes height = dot(normal, group.apex);
    diagonal += {weighted.x * normal.x, weighted.y * normal.y, weighted.z * normal.z};
    mixed += {weighted.y * normal.z, weighted.z * normal.x, weighted.x * normal.y};
    b -= weighted * height;
    c += weight * height * height;
  }
  return {sum_of(diagonal), sum_of(mixed), sum_of(b), sum_of(c)};
}

Vec3f StarShape::best_position(const Quadric& error) const {
  const Quadric::Inverse inverse = error.inverse(Quadric::flat_damping);
  const Vec3f best = -(inverse * error.b);

  // The edge's own triangles pass through `middle_`, so seen from there they enclose nothing.
  Vec3Lanes gradients{};
  Lanes volumes{};
  Lanes areas{};
  for (const Group& group : groups()) {
    const Vec3Lanes normal = cross(group.next, group.previous) * group.is_real;
    gradients += normal;
    areas += lengths_of(normal);
    volumes += dot(normal, group.apex);
  }
  const Vec3f gradient = sum_of(gradients);
  // Where the star's normals mostly cancel, keeping the volume would throw the vertex far away.
  constexpr float least_flatness = 0.3F;
  if (!(length(gradient) > sum_of(areas) * least_flatness)) return middle_ + best;
  const Vec3f cheapest_direction = inverse * gradient;
  const float step = (sum_of(volumes) - dot(gradient, best)) / dot(gradient, cheapest_direction);
  return middle_ + (best + cheapest_direction * step);
}

bool StarShape::survives(Vec3f position) const {
  // Two triangles that are folded onto each other cannot both lean less than 75 degrees from one direction.
  constexpr float least_lean_cosine = 0.25F;
  const Vec3Lanes tip = in_all_lanes(position - middle_);
  const Vec3Lanes upright = in_all_lanes(lane_of(groups_[0].normal, 0) / groups_[0].area[0]);
  LaneMask is_unsound{};
  LaneMask leans{};
  for (const Group& group : groups()) {
    const Vec3Lanes normal = cross(group.next - tip, group.previous - tip);
    const Lanes area = lengths_of(normal);
    is_unsound |= ~(dot(normal, group.normal) >= least_turn_cosine * area * group.area);
    leans |= ~(dot(normal, upright) > least_lean_cosine * area);
    if (const LaneMask is_needle = area <= needle_roundness * squared_sides(tip, group.next, group.previous);
        any_of(is_needle)) {
      const LaneMask was_needle =
          group.area <= needle_roundness * squared_sides(group.apex, group.next, group.previous);
      is_unsound |= is_needle & ~(was_needle & (area > 0.5F * group.area));
    }
  }
  return !any_of(is_unsound) && !(any_of(leans) && makes_fold(position - middle_));
}

bool StarShape::makes_fold(Vec3f offset) const {
  const auto normals = [&](uint32_t wedge) {
    const Group& group = groups_[wedge / lane_count];
    const uint32_t lane = wedge % lane_count;
    return std::pair(lane_of(group.normal, lane),
                     cross(lane_of(group.next, lane) - offset, lane_of(group.previous, lane) - offset));
  };
  auto [last_before, last_after] = normals(star_.size - 1);
  for (uint32_t i = 0, last = star_.size - 1; i < star_.size; last = i++) {
    const auto [before, after] = normals(i);
    const bool are_neighbours = star_.storage[last].previous == star_.storage[i].next;
    if (are_neighbours && are_folded(after, last_after) && !are_folded(before, last_before)) return true;
    last_before = before;
    last_after = after;
  }
  return false;
}

}  // namespace kigata
