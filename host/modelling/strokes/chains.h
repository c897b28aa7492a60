// Chains of edges along a path on the surface. A closed chain ends with its first vertex.
#pragma once

#include <functional>

#include "host/geometry/mesh/editable_mesh.h"
#include "host/geometry/rays/triangle_index.h"

namespace kigata {

using Chain = std::vector<uint32_t>;

Chain snapped_chain(const EditableMesh& mesh, std::span<const NearestPoint> path);

/// Moves each vertex as near to the path as it can go without turning a triangle over.
void move_chain(EditableMesh& mesh, const Chain& chain, std::span<const NearestPoint> path);

/// Told the ends of an edge, and the vertex that now lies between them.
using SplitListener = std::function<void(uint32_t, uint32_t, uint32_t)>;

Chain split_chain(EditableMesh& mesh, std::span<const NearestPoint> path, const SplitListener& on_split);

}  // namespace kigata
