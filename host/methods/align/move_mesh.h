// Moves or reflects a whole mesh or cloud. It keeps its vertices' order, faces, parts, colours and texturing.
#pragma once

#include "host/geometry/mesh/mesh.h"
#include "host/methods/align/similarity.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// `pose` is between absolute positions.
Mesh moved(const Mesh& shape, const Similarity& pose);

/// The mirror image in a plane of absolute positions. Each face's corners are reversed, so that what faced
/// outwards still does.
Mesh mirrored(const Mesh& shape, const Plane& plane);

}  // namespace kigata
