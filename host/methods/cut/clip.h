// Clipping a mesh by a plane, or by any function given at its vertices, and capping the cut.
#pragma once

#include "host/methods/cut/cap.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// Returns each vertex's signed distance from the plane, which is in absolute coordinates. So that it meets
/// no vertex, the plane is first moved to the middle of the widest gap between vertices within a 100,000th of
/// the coordinates' size.
std::vector<double> heights_over(const Mesh& mesh, Plane plane);

/// The result of a cut, before it is capped.
struct Clipping {
  Points points;                  ///< All the old ones, and then new ones.
  std::vector<uint32_t> corners;  ///< The triangles that are left.
  std::vector<Loop> rims;         ///< The closed outlines of the cut, running as their caps will.
  std::vector<uint32_t> sources;  ///< For each new point on a rim, a triangle that it lies on.
};

/// Keeps the parts of the triangles where the height, interpolated from one value for each point, is not
/// above zero.
Clipping clip_triangles(const Points& points, std::span<const uint32_t> corners,
                        std::span<const double> heights);

/// Returns the corners of flat caps that face along `normal`. It may add points to `clipping`.
std::vector<uint32_t> cap_rims(Clipping& clipping, Vec3d normal);

/// What lies behind the plane, with flat caps where it cuts a closed surface. To miss every vertex, the plane
/// may move by a 100,000th of the coordinates' size. The mesh has at most one part; the result may be empty.
Mesh clip(const Mesh& mesh, Plane plane);

/// Keeps what lies within a box in absolute coordinates, by `link_triangles` and then a `clip` for each face.
Mesh crop(const Mesh& mesh, const Box& box);

}  // namespace kigata
