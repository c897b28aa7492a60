// Picks a point on a Catmull-Clark limit surface, as a weighted sum of the cage's vertices.
#pragma once

#include "host/modelling/sculpt/cage_solver.h"

namespace kigata {

/// A point of the limit surface, which stays on it however the cage moves.
struct SurfaceSpot {
  Vec3d point{};
  uint32_t sample = 0;          ///< A sample near it (see cage_solver.h).
  std::vector<double> weights;  ///< The weight in it of each of the cage's vertices.
};

/// The point of the surface nearest to `pick`, to about a thousandth of an edge. `points` are the cage's
/// vertices, and `samples` must be `cage.samples(points)`. The search is local, from the four nearest
/// samples.
SurfaceSpot find_spot(const SampledCage& cage, std::span<const Vec3d> points, std::span<const Vec3d> samples,
                      Vec3d pick);

}  // namespace kigata
