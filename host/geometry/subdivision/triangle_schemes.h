#pragma once

#include "host/geometry/mesh/mesh.h"

namespace kigata {

enum class TriangleScheme : uint8_t {
  loop,       ///< Loop, "Smooth Subdivision Surfaces Based on Triangles".
  butterfly,  ///< Zorin, Schroeder and Sweldens, "Interpolating Subdivision for Meshes with Arbitrary
              ///< Topology".
};

/// Splits each triangle of a manifold into four, which take its place in the list. Old vertices keep their
/// numbers. Parts follow.
Mesh subdivide_triangles(const Mesh& mesh, TriangleScheme scheme);

}  // namespace kigata
