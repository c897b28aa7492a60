// Turns a path on a mesh into a chain of the mesh's edges, in three of the ways of section 3.1 of Takebe,
// "Modeling Lattice with Tablet Interface".
//
// A path comes from `path_on_surface`, on the mesh as it was before any edit, and must not be empty.
#pragma once

#include <functional>

#include "host/geometry/mesh/editable_mesh.h"
#include "host/geometry/rays/triangle_index.h"

namespace kigata {

/// Vertices, each joined to the next by an edge. A closed chain ends with its first vertex.
using Chain = std::vector<uint32_t>;

/// The chain of existing edges that runs nearest to the path (section 3.1.2). Throws InputError if the path
/// jumps between separate pieces of the mesh.
Chain snapped_chain(const EditableMesh& mesh, std::span<const NearestPoint> path);

/// Moves each vertex of the chain towards the nearest point of the path (section 3.1.3), but stops short
/// where a triangle would turn over.
void move_chain(EditableMesh& mesh, const Chain& chain, std::span<const NearestPoint> path);

/// Is called with the two ends of an edge that was split, and the new vertex between them.
using SplitListener = std::function<void(uint32_t, uint32_t, uint32_t)>;

/// Splits faces so that new edges follow the path (section 3.1.4), and returns their chain. The mesh keeps
/// its shape. Throws as `snapped_chain` does.
Chain split_chain(EditableMesh& mesh, std::span<const NearestPoint> path, const SplitListener& on_split);

}  // namespace kigata
