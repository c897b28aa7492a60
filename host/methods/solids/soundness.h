// Tells whether a mesh is the surface of a solid as it stands, or must be resampled to become one.
#pragma once

#include <string>

#include "host/geometry/mesh/mesh.h"

namespace kigata {

/// The spacing of floats at a mesh's largest coordinate, in millimetres.
double coordinate_rounding(const Mesh& mesh);

/// Whether triangles pass through each other by more than rounding their corners to floats explains.
bool crosses_itself(const Mesh& mesh);

struct Soundness {
  Mesh solid;         ///< If it is sound: the same triangles, joined up and facing outward.
  std::string fault;  ///< If not: why, as in "the mesh crosses itself", but without the subject.
  bool was_inside_out = false;
};

/// A mesh is sound if it is a closed manifold that does not cross itself, and its shells are by turns the
/// outsides of solids and their cavities. It may be inside out as a whole.
Soundness examine_solid(const Mesh& mesh);

}  // namespace kigata
