// Cuts through a closed manifold that leave it closed.
#pragma once

#include <optional>

#include "host/mesh/linked_mesh.h"
#include "host/strokes/features.h"
#include "host/support/feedback.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// The triangles from `first_cap` on are the faces that a cut made.
struct CutMesh {
  Mesh mesh;
  size_t first_cap = 0;
};

/// Takes out a slab of `width`, which may be zero. With `near`, only the connected part of the slab whose
/// outline is nearest, holes included.
CutMesh saw_by_plane(const LinkedMesh& linked, Plane plane, double width, std::optional<Vec3d> near);

/// Parts the surface along a closed stroke, and spans each rim with a membrane.
CutMesh saw_along_line(const LinkedMesh& linked, PenStroke line, double width, Feedback& feedback);

/// Each solid that has a cap, with its cavities, largest first; and then all other solids as one.
std::vector<CutMesh> separate_pieces(const CutMesh& cut);

}  // namespace kigata
