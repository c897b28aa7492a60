// The geometric test that every collapse must pass. The topological one is `CollapseMesh::find_star`.
#pragma once

#include "host/methods/simplify/collapse_mesh.h"

namespace kigata {

/// Whether the star's triangles stay sound with its ends at `position`: none turns over, folds onto its
/// neighbour or becomes a needle.
bool keeps_shape(const CollapseMesh& mesh, const Star& star, Vec3f position);

}  // namespace kigata
