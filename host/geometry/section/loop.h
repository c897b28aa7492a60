// One curve of a section, and its measurements: perimeter, girth as a tape lies, and area.
#pragma once

#include <span>
#include <vector>

#include "kernels/slice/planes.h"

namespace kigata {

/// One connected line of a section, in the coordinates of its mesh's points.
struct SectionLoop {
  std::vector<Vec3d> points;  ///< Anticlockwise round the solid, seen against the plane's normal.
  bool is_closed = true;      ///< Otherwise it ends at borders of the mesh, or at gaps in a cloud.

  double perimeter = 0;  ///< Along the line itself.
  double girth = 0;      ///< Round the convex hull, as a tape lies. That spans the gap of an open loop.
  double area = 0;       ///< Negative for a hole; zero if it is open.

  /// The centroid of the line, not of the area inside it. The perimeter must not be zero.
  Vec3d centre() const;

  /// To the nearest place on the line.
  double distance_to(Vec3d point) const;
};

/// Drops repeated points, and measures the rest. They lie in a plane with the unit `normal`.
SectionLoop measured_loop(std::vector<Vec3d> points, bool is_closed, Vec3d normal);

/// The perimeter of the convex hull of points in a plane with the unit `normal`.
double tape_round(std::span<const Vec3d> points, Vec3d normal);

/// Where `plane` crosses the edge.
Vec3d position_of(EdgeCut cut, const Points& points, const Plane& plane);

}  // namespace kigata
