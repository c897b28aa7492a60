// A scan made ready for fitting any template to it: with normals, their signs, and its noise, and without
// floors and walls.
#pragma once

#include <utility>

#include "host/methods/align/oriented_points.h"
#include "host/methods/align/similarity.h"
#include "host/methods/fit/cloud.h"
#include "host/methods/fit/outside_views.h"

namespace kigata {

/// Lengths are in the coordinates of the scan's `points`, whatever their unit is.
class ScanSurface {
 public:
  /// `flat_share` is the template's: a plane is taken for clutter only if it is far larger than that. Throws
  /// InputError if the scan has too few points.
  ScanSurface(const Mesh& scan, double flat_share, const Backend& backend);

  const OrientedPoints& points() const { return points_; }

  /// The same points, with the signs of their normals where those can be told.
  const Cloud& dense() const { return dense_; }

  /// Evenly spread points about `spacing` apart, with normals as smooth. All of them if they are no closer.
  Cloud cloud(double spacing) const;

 private:
  /// From all of the scan's points, and their noise.
  ScanSurface(std::pair<OrientedPoints, double> all, double flat_share);

  int side_of_own_normals() const;
  Cloud signed_cloud(const OrientedPoints& points) const;

  OrientedPoints points_;
  OutsideViews views_;
  double noise_;
  int side_of_normals_;  ///< 1 or -1 if the scan's own normals all face out or in; otherwise 0.
  Cloud dense_;
};

/// The share of a surface that lies in its largest plane.
double flat_share(const OrientedPoints& surface);

/// The cloud with its points, and its lengths, transformed.
Cloud transformed(Cloud cloud, const Similarity& motion);

}  // namespace kigata
