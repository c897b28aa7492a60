#pragma once

#include "host/mesh/mesh.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// What lies behind the plane, with flat caps where it cuts a closed surface. To miss every vertex, the plane
/// may move by a 100,000th of the coordinates' size. The mesh has at most one part; the result may be empty.
Mesh clip(const Mesh& mesh, Plane plane);

/// `clip` by the six faces of a box.
Mesh crop(const Mesh& mesh, const Box& box);

}  // namespace kigata
