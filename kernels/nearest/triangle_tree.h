// The exact distance from a point to a set of triangles, for the millions of nearby points of a level set, on
// the CPU. Embree's point queries call back for one triangle at a time; this takes eight in each step.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/core/geometry_buffers.h"

namespace kigata::nearest {

/// The children of a node, and the triangles of a leaf: one AVX2 vector of floats.
inline constexpr uint32_t tree_width = 8;

using TreeLanes = std::array<float, tree_width>;

/// The boxes round a node's children. A missing child's is infinitely far away.
struct TreeNode {
  std::array<TreeLanes, 3> low, high;
};

/// Triangles, each in a frame of its own in which its corners are (0, 0), (base, 0) and (tip_x, tip_y). The
/// base is the longest side, and the tip is not below it.
struct TreeLeaf {
  std::array<TreeLanes, 3> origin, x_axis, y_axis;
  TreeLanes base, tip_x, tip_y;
};

/// A bounding-volume hierarchy without pointers: the children of node i are numbers 8 i to 8 i + 7 of the
/// level below, and those of level 0 are leaves. The last level is the root alone.
struct TriangleTree {
  HostBuffer<TreeLeaf> leaves;
  std::vector<HostBuffer<TreeNode>> levels;
};

/// Builds the tree in units of `step`: a point p is at p / step. There must be at least one triangle. They
/// may have no area, or no size.
TriangleTree build_triangle_tree(const Points& points, std::span<const uint32_t> corners, double step);

/// Returns the distance from `point` to the nearest triangle, clamped to the range from `least` to `most`.
/// The narrower that is, the sooner the search ends.
///
/// The search starts at the leaf `hint`, and leaves the nearest leaf there. Any leaf gives the same result,
/// to the last bit and with any instruction set, but that of a nearby point gives it fastest.
float clamped_distance(const TriangleTree& tree, Vec3f point, float least, float most, uint32_t& hint);

}  // namespace kigata::nearest
