// Lays a pen stroke onto a mesh's surface.
#pragma once

#include "host/geometry/rays/triangle_index.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// The stroke as points on the mesh, relative to its origin, several to an edge's length. Screen points fall
/// on the nearest visible face, and those that miss are left out; points in space go to the nearest point of
/// the surface. A closed path ends with its first point. `index` must be that of `mesh`. Throws InputError if
/// the stroke misses the mesh, has a point more than a tenth of the diagonal from it, or is too long.
std::vector<NearestPoint> path_on_surface(const PenStroke& stroke, const Mesh& mesh,
                                          const TriangleIndex& index);

}  // namespace kigata
