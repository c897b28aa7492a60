#pragma once

#include "host/geometry/rays/triangle_index.h"
#include "host/modelling/strokes/features.h"

namespace kigata {

/// The stroke as points on the mesh, several to an edge's length. Screen points fall on the nearest visible
/// face, and those that miss are left out. A closed path ends with its first point.
std::vector<NearestPoint> path_on_surface(const PenStroke& stroke, const Mesh& mesh,
                                          const TriangleIndex& index);

}  // namespace kigata
