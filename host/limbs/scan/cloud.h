// Takes the points of a scan that a measurement needs, in millimetres and with normals.
#pragma once

#include <functional>
#include <vector>

#include "host/geometry/mesh/mesh.h"
#include "host/limbs/scan/frames.h"
#include "host/methods/fit/cloud.h"
#include "kernels/backend/backend.h"

namespace kigata::limbs {

/// Moves the points into a frame's own coordinates.
void move_into(Cloud& cloud, const Frame& frame);

/// Points spread over a whole scan, in the coordinates of its `points`, whatever their unit is.
struct Overview {
  Points points;
  double area = 0;  ///< Of the surface that they cover.
};

/// Leaves out repeated points and wild ones. Throws InputError if too few are left to measure anything.
Overview overview_of(const Mesh& scan, const Backend& backend);

/// The scan's points for which `tolerance_at` is above zero, in the body's frame, with normals and without
/// strays. They are taken afresh from the scan, so a patient who is a small part of it loses no detail.
/// `frame` is for the coordinates of the scan's `points`, and `box` holds all that is wanted.
Cloud cloud_within(const Mesh& scan, const BodyFrame& frame, const Box& box,
                   const std::function<float(Vec3d)>& tolerance_at, const Backend& backend);

}  // namespace kigata::limbs
