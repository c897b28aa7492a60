// Cutting a model into pieces by several planes.
#pragma once

#include <span>

#include "host/geometry/mesh/mesh.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// Cuts the mesh by every plane, as `clip` does. Each region between the planes that holds some of it becomes
/// a part, named "piece 1" and so on, with a colour of its own.
Mesh cut_into_pieces(const Mesh& mesh, std::span<const Plane> planes);

}  // namespace kigata
