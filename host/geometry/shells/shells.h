// The connected surfaces of a mesh, and which encloses which.
#pragma once

#include <vector>

#include "host/geometry/mesh/linked_mesh.h"
#include "kernels/reduce/measures.h"

namespace kigata {

struct Shell {
  static constexpr uint32_t none = UINT32_MAX;

  Measures measures;
  bool is_closed = true;
  uint32_t parent = none;  ///< The innermost closed shell round it. Only found in meshes that have cavities.

  bool is_cavity() const { return is_closed && measures.volume < 0 && parent != none; }
};

struct Shells {
  HostBuffer<uint32_t> of_vertex;
  std::vector<Shell> shells;
  std::vector<uint32_t> outermost_first;
};

Shells find_shells(const LinkedMesh& linked);

/// Drops the solids and cavities of a closed manifold that enclose less than `volume`.
Mesh drop_shells_below(const Mesh& mesh, double volume);

}  // namespace kigata
