#pragma once

#include "host/modelling/sculpt/cage_solver.h"

namespace kigata {

/// A point of the limit surface, which stays on it however the cage moves.
struct SurfaceSpot {
  Vec3d point{};
  uint32_t sample = 0;          ///< One beside it.
  std::vector<double> weights;  ///< Of each of the cage's vertices.
};

/// The nearest to `pick`, within a thousandth of an edge. `samples` are those of `points`.
SurfaceSpot find_spot(const SampledCage& cage, std::span<const Vec3d> points, std::span<const Vec3d> samples,
                      Vec3d pick);

}  // namespace kigata
