// A depth-first search of a TriangleTree that skips the boxes beyond the nearest triangle so far. The
// distance to a triangle is found in the triangle's own plane, without a branch: Jones, "3D Distance from a
// Point to a Triangle". Highway includes this file once for each instruction set; the part under HWY_ONCE
// picks among them.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "kernels/nearest/triangle_tree.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/nearest/triangle_search.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kigata::nearest::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, tree_width>;
using Floats = hn::Vec<Tag>;

HWY_INLINE Floats lanes_from(const TreeLanes& lanes, size_t first) { return hn::LoadU(Tag(), &lanes[first]); }

/// The dot product in two dimensions, and the cross product.
HWY_INLINE Floats plane_dot(Floats ax, Floats ay, Floats bx, Floats by) {
  return hn::Add(hn::Mul(ax, bx), hn::Mul(ay, by));
}
HWY_INLINE Floats plane_cross(Floats ax, Floats ay, Floats bx, Floats by) {
  return hn::Sub(hn::Mul(ax, by), hn::Mul(ay, bx));
}

/// The squared distance from (x, y) to the segment from the origin to (end_x, end_y).
HWY_INLINE Floats to_segment(Floats x, Floats y, Floats end_x, Floats end_y) {
  const Floats squared_length = hn::Max(plane_dot(end_x, end_y, end_x, end_y), hn::Set(Tag(), 1e-20F));
  const Floats along = hn::Min(hn::Max(plane_dot(x, y, end_x, end_y), hn::Zero(Tag())), squared_length);
  const Floats share = hn::Div(along, squared_length);
  const Floats off_x = hn::Sub(x, hn::Mul(share, end_x));
  const Floats off_y = hn::Sub(y, hn::Mul(share, end_y));
  return plane_dot(off_x, off_y, off_x, off_y);
}

/// The squared distance to the nearest of a leaf's triangles.
HWY_INLINE float to_leaf(const TreeLeaf& leaf, Vec3f point) {
  const Tag d;
  const Floats zero = hn::Zero(d);
  Floats least = hn::Set(d, INFINITY);
  for (size_t i = 0; i < tree_width; i += hn::Lanes(d)) {
    const Floats px = hn::Sub(hn::Set(d, point.x), lanes_from(leaf.origin[0], i));
    const Floats py = hn::Sub(hn::Set(d, point.y), lanes_from(leaf.origin[1], i));
    const Floats pz = hn::Sub(hn::Set(d, point.z), lanes_from(leaf.origin[2], i));
    const Floats ux = lanes_from(leaf.x_axis[0], i);
    const Floats uy = lanes_from(leaf.x_axis[1], i);
    const Floats uz = lanes_from(leaf.x_axis[2], i);
    const Floats vx = lanes_from(leaf.y_axis[0], i);
    const Floats vy = lanes_from(leaf.y_axis[1], i);
    const Floats vz = lanes_from(leaf.y_axis[2], i);
    const Floats x = hn::Add(plane_dot(px, py, ux, uy), hn::Mul(pz, uz));
    const Floats y = hn::Add(plane_dot(px, py, vx, vy), hn::Mul(pz, vz));
    const Floats z = hn::Add(plane_dot(px, py, plane_cross(uy, uz, vy, vz), plane_cross(uz, ux, vz, vx)),
                             hn::Mul(pz, plane_cross(ux, uy, vx, vy)));

    // Within the plane, the distance is zero inside all three sides, and otherwise that to the nearest.
    const Floats base = lanes_from(leaf.base, i);
    const Floats tip_x = lanes_from(leaf.tip_x, i);
    const Floats tip_y = lanes_from(leaf.tip_y, i);
    const Floats past_end = hn::Sub(x, base);
    const Floats tip_past_end = hn::Sub(tip_x, base);
    const Floats off_base = hn::Max(hn::Max(hn::Neg(x), past_end), zero);
    const Floats to_outline =
        hn::Min(plane_dot(off_base, y, off_base, y),
                hn::Min(to_segment(x, y, tip_x, tip_y), to_segment(past_end, y, tip_past_end, tip_y)));
    const Floats within =
        hn::Min(y, hn::Min(plane_cross(x, y, tip_x, tip_y), plane_cross(tip_past_end, tip_y, past_end, y)));
    least = hn::Min(least, hn::Add(hn::IfThenZeroElse(hn::Gt(within, zero), to_outline), hn::Mul(z, z)));
  }
  return hn::GetLane(hn::MinOfLanes(d, least));
}

/// Writes the squared distances to a node's boxes, and returns a bit for each that is below `limit`.
HWY_INLINE uint32_t to_boxes(const TreeNode& node, Vec3f point, float limit, TreeLanes& distances) {
  const Tag d;
  uint32_t near = 0;
  for (size_t i = 0; i < tree_width; i += hn::Lanes(d)) {
    Floats sum = hn::Zero(d);
    KIGATA_UNROLL
    for (size_t axis = 0; axis < 3; ++axis) {
      const Floats place = hn::Set(d, point[static_cast<int>(axis)]);
      const Floats gap = hn::Sub(
          place, hn::Min(hn::Max(place, lanes_from(node.low[axis], i)), lanes_from(node.high[axis], i)));
      sum = hn::Add(sum, hn::Mul(gap, gap));
    }
    hn::StoreU(sum, d, &distances[i]);
    std::array<uint8_t, 8> bits{};
    hn::StoreMaskBits(d, hn::Lt(sum, hn::Set(d, limit)), bits.data());
    near |= uint32_t{bits[0]} << i;
  }
  return near;
}

/// A box is skipped only beyond this squared distance. The margin is some ten times what rounding can take
/// off a triangle's distance, so the order of the search cannot change its result.
HWY_INLINE float with_margin(float squared_distance) { return squared_distance * 1.0005F + 1e-4F; }

float clamped_distance(const TriangleTree& tree, Vec3f point, float least, float most, uint32_t& hint) {
  struct Waiting {
    float distance;
    uint32_t node, level;
  };
  constexpr size_t most_levels = 11;  // Of 2^32 triangles.
  std::array<Waiting, most_levels * tree_width> stack;
  stack[0] = {0, 0, static_cast<uint32_t>(tree.levels.size() - 1)};

  const uint32_t first_leaf = hint;
  const float enough = least * least;
  float best = std::min(most * most, to_leaf(tree.leaves[first_leaf], point));
  for (size_t waiting = 1; waiting > 0 && best > enough;) {
    const auto [distance, node, level] = stack[--waiting];
    const float limit = with_margin(best);
    if (distance >= limit) continue;
    TreeLanes distances;
    const size_t first_pushed = waiting;
    for (uint32_t near = to_boxes(tree.levels[level][node], point, limit, distances); near != 0;
         near &= near - 1) {
      const auto lane = static_cast<uint32_t>(std::countr_zero(near));
      const uint32_t child = node * tree_width + lane;
      if (level > 0) {
        stack[waiting++] = {distances[lane], child, level - 1};
        // The nearest child goes on top.
        if (waiting > first_pushed + 1 && stack[waiting - 2].distance < distances[lane])
          std::swap(stack[waiting - 2], stack[waiting - 1]);
      } else if (child != first_leaf) {
        const float found = to_leaf(tree.leaves[child], point);
        hint = found < best ? child : hint;
        best = std::min(best, found);
      }
    }
  }
  if (best <= enough) return least;
  return best < most * most ? std::sqrt(best) : most;
}

}  // namespace kigata::nearest::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kigata::nearest {

HWY_EXPORT(clamped_distance);

float clamped_distance(const TriangleTree& tree, Vec3f point, float least, float most, uint32_t& hint) {
  return HWY_DYNAMIC_DISPATCH(clamped_distance)(tree, point, least, most, hint);
}

}  // namespace kigata::nearest
#endif
