// Planes and points are in the coordinates of the mesh's points, without its origin.
#pragma once

#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/section/loop.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// Greatest girth first.
using Section = std::vector<SectionLoop>;

/// A section for each plane. The mesh should be welded. A plane on an outer face gives that face's outline.
std::vector<Section> cut_sections(const Mesh& mesh, std::span<const Plane> planes, const Backend& backend);

/// The one loop that passes nearest to `pick`, traced over half-edges as in Hiraoka, "Development of
/// Measurement Software based on Scanning Points".
std::optional<SectionLoop> walk_section(const LinkedMesh& linked, const Plane& plane, Vec3d pick);

/// For each two neighbours among rising heights, whether no border of the mesh lies between them.
std::vector<bool> are_closed_between(const LinkedMesh& linked, Vec3d normal, std::span<const double> heights);

/// For each height along `normal`, the volume from the first height to it, where the mesh is closed between.
std::vector<double> volumes_up_to(const Mesh& mesh, Vec3d normal, std::span<const double> heights,
                                  const Backend& backend);

}  // namespace kigata
