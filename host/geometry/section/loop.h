#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/slice/planes.h"

namespace kigata {

/// One connected line of a section, in the coordinates of its mesh's points.
struct SectionLoop {
  std::vector<Vec3d> points;
  bool is_closed = true;  ///< Otherwise it ends at borders of the mesh.

  double perimeter = 0;
  double girth = 0;  ///< Round the convex hull, as a tape lies.
  double area = 0;   ///< Negative for a hole; zero if it is open.

  /// Of its length.
  Vec3d centre() const;
  double distance_to(Vec3d point) const;
};

/// Drops repeated points, and measures the rest.
SectionLoop measured_loop(std::vector<Vec3d> points, bool is_closed, Vec3d normal);

/// The perimeter of the convex hull of points in a plane.
double tape_round(std::span<const Vec3d> points, Vec3d normal);

Vec3d position_of(EdgeCut cut, const Points& points, const Plane& plane);

}  // namespace kigata
