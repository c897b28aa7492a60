// A surface as points with normals, whether it came as a mesh or as a cloud. Registration works on these.
#pragma once

#include <cstddef>

#include "host/geometry/mesh/mesh.h"
#include "host/methods/align/small_matrices.h"
#include "kernels/backend/backend.h"

namespace kigata {

struct OrientedPoints {
  Points points;
  Points normals;                   ///< Of unit length.
  double spacing = 0;               ///< The side of a square with one point's share of the surface.
  bool has_signed_normals = false;  ///< They face as the triangles or the file's own normals do.

  size_t size() const { return points.size(); }
  double area() const { return spacing * spacing * static_cast<double>(size()); }
  PrincipalAxes principal_axes() const;
  /// The root mean square of the points' distances from their centroid.
  double radius() const;
};

/// Throws InputError for a mesh with no area, and for too few points to fit normals to.
void require_surface(const Mesh& shape);

/// About `count` points of a mesh or a cloud, in the coordinates of its `points`: without its origin. A mesh
/// is sampled by area. A cloud gives no more than it has, less its repeated and stray points, with normals
/// fitted to their neighbours. Throws InputError if there is no surface to speak of.
OrientedPoints oriented_points(const Mesh& shape, size_t count, const Backend& backend);

/// An evenly spread choice of the points, about `spacing` apart. Each normal is fitted to the surface within
/// that distance, so finer detail does not show in it.
OrientedPoints thinned(const OrientedPoints& dense, double spacing);

/// About `count` of the points, or all if there are no more, with the normals that they have.
OrientedPoints subset(const OrientedPoints& dense, size_t count);

}  // namespace kigata
