// Optional rules for `collapse_edges` that look beyond an edge's star: no self-intersections, and a bound on
// the error.
#pragma once

#include <memory>

#include "host/methods/simplify/collapse_rules.h"

namespace kigata {

/// Allows no collapse after which one of its triangles would pass through another.
std::unique_ptr<CollapseGuard> crossing_guard();

/// Keeps the original's vertices, and the midpoints of its edges that are longer than `distance`, within
/// `distance` millimetres of the result, and a net of points on each new triangle as near to the original.
/// `original` must be the mesh that the CollapseMesh was made from.
std::unique_ptr<CollapseGuard> distance_guard(const Mesh& original, float distance);

}  // namespace kigata
