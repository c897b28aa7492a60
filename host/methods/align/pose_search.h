// Finds how one surface may lie on another, with no starting pose. Either may be partial or have clutter.
#pragma once

#include <cstddef>
#include <vector>

#include "host/methods/align/oriented_points.h"
#include "host/methods/align/similarity.h"

namespace kigata {

struct PoseSearchOptions {
  size_t most_poses = 8;
  /// The range of the scale from moving to fixed. The time grows with the logarithm of their ratio.
  double least_scale = 1, most_scale = 1;
  /// Multiplies the number of places from which poses are tried, and so the time.
  size_t effort = 1;
  /// Takes half the points and a third of the places. That mostly serves if nearly all of one surface is on
  /// the other, and is several times quicker.
  bool is_quick = false;
};

struct CandidatePose {
  Similarity pose;  ///< From moving to fixed.
  /// The area in which the two agree, over the geometric mean of their areas: 1 for copies of one surface.
  double score = 0;
};

/// Returns at least one pose, the best first, no two alike. Each has been refined at a resolution of about a
/// twentieth of the smaller surface's width, so shapes that differ by less than that still match. 5,000 to
/// 20,000 points of each are enough. The signs of normals are ignored.
std::vector<CandidatePose> search_poses(const OrientedPoints& moving, const OrientedPoints& fixed,
                                        const PoseSearchOptions& options, const Backend& backend);

}  // namespace kigata
