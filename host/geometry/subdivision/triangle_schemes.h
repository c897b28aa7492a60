// Subdivision of triangle meshes: Loop's scheme, which smooths the old vertices, and the modified butterfly
// scheme, which keeps them.
#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

enum class TriangleScheme : uint8_t {
  loop,       ///< Loop, "Smooth Subdivision Surfaces Based on Triangles".
  butterfly,  ///< Zorin, Schroeder and Sweldens, "Interpolating Subdivision for Meshes with Arbitrary
              ///< Topology".
};

/// Splits triangle t of a manifold, which may have borders, into triangles 4t to 4t + 3. Old vertices keep
/// their numbers. Parts follow, and colours and normals are dropped.
Mesh subdivide_triangles(const Mesh& mesh, TriangleScheme scheme);

}  // namespace kigata
