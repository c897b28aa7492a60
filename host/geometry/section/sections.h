// Exact sections of a triangle mesh, and the volumes between them.
// Planes and points are in the coordinates of the mesh's points, without its origin.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "host/geometry/mesh/linked_mesh.h"
#include "host/geometry/section/loop.h"
#include "kernels/backend/backend.h"

namespace kigata {

/// All the loops in one plane, the greatest girth first.
using Section = std::vector<SectionLoop>;

/// A section for each plane. The mesh should be welded. A plane on an outer face gives that face's outline.
/// Throws InputError if the planes cut more triangles than can be held.
std::vector<Section> cut_sections(const Mesh& mesh, std::span<const Plane> planes, const Backend& backend);

/// The one loop that passes nearest to `pick`, traced over half-edges as in Hiraoka, "Development of
/// Measurement Software based on Scanning Points". Nothing if the plane misses the mesh.
std::optional<SectionLoop> walk_section(const LinkedMesh& linked, const Plane& plane, Vec3d pick);

/// Element i says whether no border of the mesh lies between heights i and i + 1, which must rise. The last
/// element is for all that lies above the last height.
std::vector<bool> are_closed_between(const LinkedMesh& linked, Vec3d normal, std::span<const double> heights);

/// For each height along `normal`, the volume from the first height to it, where the mesh is closed between.
std::vector<double> volumes_up_to(const Mesh& mesh, Vec3d normal, std::span<const double> heights,
                                  const Backend& backend);

}  // namespace kigata
