// The same polygonization for a sparse field, on the CPU. Time and memory follow the surface, not its box.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "kernels/core/geometry_buffers.h"

namespace kigata::polygonize {

/// A cube of cells, named by its lowest point divided by `brick_side`.
using Brick = std::array<int32_t, 3>;

inline constexpr uint32_t brick_side = 8;

/// The values at the corners of a brick's cells, x fastest.
using BrickValues = std::array<float, size_t{brick_side + 1} * (brick_side + 1) * (brick_side + 1)>;

/// Point (i, j, k) is at `step` times that. Negative values are inside.
struct SparseField {
  std::vector<Brick> bricks;  ///< Of every two neighbouring points of unlike sign, one is in these.
  std::function<void(const Brick&, BrickValues&)> read;  ///< Called from any thread, for any brick.
  double step = 1;
};

struct SparseSurface {
  Points points;
  HostBuffer<uint32_t> corners;
};

/// A closed, outward 2-manifold with distinct vertices, for indices below 100,000. Throws TooLarge.
SparseSurface extract_sparse_surface(const SparseField& field);

}  // namespace kigata::polygonize
