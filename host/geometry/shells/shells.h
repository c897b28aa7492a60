// The connected surfaces of a mesh, and which encloses which.
#pragma once

#include <vector>

#include "host/geometry/mesh/linked_mesh.h"
#include "kernels/reduce/measures.h"

namespace kigata {

/// One connected surface. A closed one has a negative volume if it faces inward.
struct Shell {
  static constexpr uint32_t none = UINT32_MAX;

  Measures measures;
  bool is_closed = true;
  /// The innermost closed shell around this one. It is looked for only if some closed shell faces inward.
  uint32_t parent = none;

  bool is_cavity() const { return is_closed && measures.volume < 0 && parent != none; }
};

struct Shells {
  HostBuffer<uint32_t> of_vertex;  ///< Each vertex's shell, or `Shell::none` if it is in no triangle.
  std::vector<Shell> shells;
  std::vector<uint32_t> outermost_first;  ///< The shells' numbers, each after all that enclose it.
};

/// Finds and measures the shells. Their nesting is right only if they do not cross each other.
Shells find_shells(const LinkedMesh& linked);

/// Finds and measures the shells of a closed mesh, but not their nesting.
Shells measure_shells(const Mesh& mesh);

/// Drops the shells of a closed manifold, solid or cavity, that enclose less than `volume` cubic millimetres.
Mesh drop_shells_below(const Mesh& mesh, double volume);

}  // namespace kigata
