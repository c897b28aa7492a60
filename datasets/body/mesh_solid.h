// Polygonizes an implicit solid, evaluating it closely only near its surface.
#pragma once

#include <functional>

#include "host/geometry/mesh/mesh.h"

namespace kigata::datasets {

/// A closed mesh, with triangles of about `step`, of where `distance` is negative, which must be within
/// `bounds`. `distance` is called from any thread, and should overstate the distance to the surface by at
/// most 60%.
Mesh mesh_solid(const std::function<double(Vec3d)>& distance, const Box& bounds, double step);

}  // namespace kigata::datasets
