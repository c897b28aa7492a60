// Closes a faulty mesh well enough that winding numbers can tell its inside from its outside.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// Makes a welded mesh enclose a space: joins cracks narrower than `crack` millimetres, turns flipped
/// triangles to agree with most of their neighbours, and caps the holes. Each edge is then run as often one
/// way as the other, though the result may cross itself and need not be a manifold.
Mesh seal(const Mesh& mesh, double crack);

}  // namespace kigata
