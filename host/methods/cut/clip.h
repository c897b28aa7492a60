#pragma once

#include "host/methods/cut/cap.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// Each vertex's height over the plane, after moving that to the middle of the widest gap near it.
std::vector<double> heights_over(const Mesh& mesh, Plane plane);

struct Clipping {
  Points points;                  ///< All the old ones, and then new ones.
  std::vector<uint32_t> corners;  ///< Of what is left.
  std::vector<Loop> rims;         ///< The way that their caps run.
  std::vector<uint32_t> sources;  ///< For each new point on a rim, a triangle that it lies on.
};

/// What is left of some triangles where the height, given at their vertices, is not above zero.
Clipping clip_triangles(const Points& points, std::span<const uint32_t> corners,
                        std::span<const double> heights);

/// The corners of flat caps that face along `normal`. They may take more points.
std::vector<uint32_t> cap_rims(Clipping& clipping, Vec3d normal);

/// What lies behind the plane, with flat caps where it cuts a closed surface. To miss every vertex, the plane
/// may move by a 100,000th of the coordinates' size. The mesh has at most one part; the result may be empty.
Mesh clip(const Mesh& mesh, Plane plane);

/// `clip` by the six faces of a box.
Mesh crop(const Mesh& mesh, const Box& box);

}  // namespace kigata
