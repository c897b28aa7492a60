// Refines a pose that is roughly right, by iterated closest points.
#pragma once

#include <span>
#include <vector>

#include "host/methods/align/oriented_points.h"
#include "host/methods/align/similarity.h"
#include "host/methods/align/target.h"

namespace kigata {

/// Lengths are in the target's units.
struct IcpOptions {
  /// A point further from the target than the cut-off has no say. The cut-off starts at `first_cutoff`, and
  /// follows the residuals down as far as `least_cutoff`. Both must be above zero.
  double first_cutoff = 0, least_cutoff = 0;
  int most_iterations = 30;
  /// The range of the pose's scale. If the two are equal, the pose keeps the scale that it starts with.
  double least_scale = 1, most_scale = 1;
};

struct PoseFit {
  Similarity pose;     ///< From the moving points to the target.
  double cutoff = 0;   ///< As it was at the end.
  double overlap = 0;  ///< The share of the moving points that are within the cut-off, and face alike.
  double rms = 0;      ///< Of those points' distances.
  /// As `overlap`, but a point counts for less the further off it is. It ranks fits with the same cut-off.
  double agreement = 0;
};

/// Refines each of `starts` by itself. They share each search of the target, so many cost less than one at
/// a time. The signs of normals are ignored. With no iterations, it only measures the poses.
std::vector<PoseFit> refine_poses(const OrientedPoints& moving, const Target& target,
                                  std::span<const Similarity> starts, const IcpOptions& options);

inline PoseFit refine_pose(const OrientedPoints& moving, const Target& target, const Similarity& start,
                           const IcpOptions& options) {
  return refine_poses(moving, target, {&start, 1}, options)[0];
}

}  // namespace kigata
