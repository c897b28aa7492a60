// Turns what a boolean has cut from two meshes back into a mesh, with their order, colours and parts.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/methods/solids/boolean_module.h"

namespace kigata {

/// Returns `surface`, which was cut from `first` and `second`, in floats. Its points must count from the
/// first's origin, and its sources number the first's triangles and then the second's. The result is a closed
/// manifold also after welding, or empty. Whole triangles keep their order and their corners' order.
///
/// A union has the parts of both meshes, if either has several or a coloured one. Otherwise there are the
/// first's, and the new faces join the last.
Mesh mesh_of_cut_surface(const BooleanSurface& surface, const Mesh& first, Boolean operation,
                         const Mesh& second);

}  // namespace kigata
