// Prepares a coarse solid, such as a drill, for a boolean with a fine one. Manifold compares each triangle
// with every edge in its box, and the box of a long, slanting triangle holds much of the other mesh.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/methods/solids/boolean_module.h"

namespace kigata {

/// Returns `mesh` as a surface from `origin`, whose sources count from `first_source`. Long, slanting
/// triangles that `other` is going to cut anyway are divided where they pass through its box.
BooleanSurface with_long_triangles_divided(const Mesh& mesh, const Mesh& other, Vec3d origin,
                                           uint32_t first_source);

}  // namespace kigata
