// Cuts through a closed manifold that leave it closed.
#pragma once

#include <optional>

#include "host/base/feedback/feedback.h"
#include "host/geometry/mesh/linked_mesh.h"
#include "kernels/slice/planes.h"

namespace kigata {

/// The triangles from `first_cap` on are the faces that a cut made.
struct CutMesh {
  Mesh mesh;
  size_t first_cap = 0;
};

/// Takes out a slab of `width` millimetres, which may be zero, centred on the plane, and caps both faces.
/// With `near`, it takes only the connected part of the slab whose outline is nearest to that point, holes
/// included. The plane and the point are in absolute coordinates. Throws InputError if the saw misses the
/// model or takes all of it.
CutMesh saw_by_plane(const LinkedMesh& linked, Plane plane, double width, std::optional<Vec3d> near);

/// Parts the surface along a loop of its edges, given by their vertices with none repeated, and spans each
/// rim with a membrane. The saw takes out a band of `width` millimetres, which may be zero. Warns if the
/// membranes leave the solid, and throws InputError if the band is all of it.
CutMesh saw_along_loop(const Mesh& mesh, const std::vector<uint32_t>& loop, double width, Feedback& feedback);

/// The mesh with its topology, ready for a saw. Throws InputError unless it is a closed manifold.
LinkedMesh link_for_sawing(const Mesh& mesh);

/// Returns each solid that has a cap, with its cavities, largest first; and then all other solids as one.
/// Throws InputError if there is no solid.
std::vector<CutMesh> separate_pieces(const CutMesh& cut);

/// Whether a cut parted the model, which is when at least two of its pieces have a cut face.
bool is_parted(std::span<const CutMesh> pieces);

}  // namespace kigata
