// The polygonization of cell_table.h for a sparse field, such as a narrow-band level set, on the CPU. Time
// and memory follow the surface, not its box.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "kernels/core/geometry_buffers.h"

namespace kigata::polygonize {

/// A cube of cells, named by its lowest point divided by `brick_side`.
using Brick = std::array<int32_t, 3>;

/// The cells along a brick's side. It is the side of an OpenVDB leaf, so that a leaf is a brick.
inline constexpr uint32_t brick_side = 8;

/// The values at the corners of a brick's cells, x fastest.
using BrickValues = std::array<float, size_t{brick_side + 1} * (brick_side + 1) * (brick_side + 1)>;

/// A scalar field that is negative inside. Point (i, j, k) lies at `step * (i, j, k)`.
struct SparseField {
  /// In rising order, at least the bricks whose values differ in sign.
  std::vector<Brick> bricks;
  std::function<void(const Brick&, BrickValues&)> read;  ///< Called from any thread, for any brick.
  double step = 1;
};

/// Returns in rising order the bricks that have a value at any point of the `listed` ones, if those are taken
/// without their far faces, as cubes of points that do not overlap.
std::vector<Brick> with_those_before(const std::vector<Brick>& listed);

struct SparseSurface {
  Points points;
  HostBuffer<uint32_t> corners;
};

/// Returns a closed, outward 2-manifold. Its vertices are distinct if the points' indices are below 100,000
/// in size. Throws TooLarge past `max_triangles_in_memory`.
SparseSurface extract_sparse_surface(const SparseField& field);

}  // namespace kigata::polygonize
