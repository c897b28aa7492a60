#pragma once

#include <memory>

#include "host/methods/simplify/collapse_rules.h"

namespace kigata {

/// Allows no collapse after which one of its triangles would pass through another.
std::unique_ptr<CollapseGuard> crossing_guard();

/// Keeps the original's vertices and the middles of its edges within `distance` of the result, and a net of
/// points on each new triangle within `distance` of the original.
std::unique_ptr<CollapseGuard> distance_guard(const Mesh& original, float distance);

}  // namespace kigata
