// The two ways to fit a posed template to a scan. Both work in the body's frame, and give a finer mesh with
// the same parts, whose first vertices are the template's.
#pragma once

#include "host/geometry/subdivision/triangle_schemes.h"
#include "host/limbs/scan/cloud.h"

namespace kigata::limbs {

struct FitOptions {
  TriangleScheme scheme = TriangleScheme::loop;
  std::vector<std::pair<uint32_t, Vec3f>> landmarks;  ///< Where some vertices belong.
  bool is_on_floor = false;                           ///< Nothing may go below z = 0.
  /// If the first two parts are a left and a right leg: the z below which they must not enter each other.
  std::optional<double> crotch_height;
};

/// A landmark pulls as hard as this many points of the scan.
inline constexpr float landmark_weight = 30;

/// The energy and schedule of Hiraoka, "Development of Measurement Software based on Scanning Points".
Mesh fit_by_paper(Mesh mesh, const Cloud& cloud, const FitOptions& options, const Backend& backend);

/// Matches both ways, point to plane, and rejects matches by distance and normal. Where there are no points
/// the template keeps its shape, stays over the floor, and does not enter the other leg.
Mesh fit_robustly(Mesh mesh, const Cloud& cloud, const FitOptions& options, const Backend& backend);

}  // namespace kigata::limbs
