// A simulated 3D scanner. Lengths are in millimetres, and places in the body's frame.
#pragma once

#include <vector>

#include "datasets/body/figure.h"
#include "datasets/body/motion.h"
#include "datasets/body/things.h"

namespace kigata::datasets {

struct Scanner {
  size_t points = 33'000;  ///< About this many on the body, or fewer if under a sixth of it is seen.
  double noise = 0.6;      ///< The standard deviation of each coordinate.
  double top = 2000;       ///< Nothing higher is scanned.
  bool sees_floor = true;  ///< The floor is at z = 0, or under the lowest of the things.
  unsigned seed = 1;

  double bottom = -1000;  ///< Nothing lower is scanned.

  /// If there is a path, only what is within `reach` of it is scanned, as when a scanner is led along one
  /// limb.
  std::vector<Vec3d> path;
  double reach = 0;

  /// For each, a ring of six cameras round the z axis at that height over the floor.
  std::vector<double> camera_heights{1400};

  /// Tracking that has drifted by this much when the scanner comes round again doubles one side of the body.
  double drift = 0;

  double tilt = 0;  ///< In degrees, between the scan's z axis and the vertical.
  Things things;    ///< They are scanned too, and hide what is behind them.

  /// From the body's frame to the scan's coordinates.
  Motion to_scan() const { return Motion::turn({0.8, 0.6, 0}, tilt); }
};

/// Points without normals, in the scan's coordinates, where the cameras see the closed mesh `body`. Cameras
/// that look down miss its soles and crotch. One point in 200 is a stray.
Mesh simulate_scan(const Mesh& body, const Scanner& scanner);

}  // namespace kigata::datasets
