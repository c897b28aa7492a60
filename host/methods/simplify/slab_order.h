// Reorders triangles so that the threads of `collapse_edges`, which each take a run of them, rarely meet.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// The same mesh with neighbouring triangles close together in each part's list, so that any run of the list
/// is a slab of the surface. Meshes from volumes come that way, and are left as they are.
Mesh in_slab_order(const Mesh& mesh);

}  // namespace kigata
